export { chooseInjector, NETEM_ADVICE, probeMachine, TUN_ADVICE } from './image/probe'; // SHIM
