import { AlarmSet } from '../../node/base/alarms';

test('an agenda gives its earliest alarm, as they are set, put off and cancelled', () => {
  const agenda = new AlarmSet();
  const [one, other] = [agenda.alarm(), agenda.alarm()];
  const after = ([alarm, ms]) => {
    alarm.ms = ms;
    return agenda.earliestMs;
  };
  const changes = [
    [one, 5],
    [other, 9],
    [one, 12],
    [other, Infinity],
    [one, Infinity],
  ];
  expect([agenda.earliestMs, ...changes.map(after)]).toEqual([Infinity, 5, 5, 9, 12, Infinity]);
});
