# This job runs the scenarios in containers, and then tries random faults to find failures that the scenarios miss.
# Your package.json must list catenet as a dependency.
name: catenet
on: [push, pull_request]
jobs:
  scenarios:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 20 }
      - run: npm ci
      - run: npx --no catenet run scenarios --backend docker --junit reports/junit.xml --html reports/report.html --logs reports/logs
      - run: npx --no catenet explore topology.yaml --runs 100 -o reports/found.yaml
      - uses: actions/upload-artifact@v4
        if: always()
        with: { name: reports, path: reports }
