# This job runs the scenarios in containers, and then tries random faults to find failures that the scenarios miss.
name: catenet
on: [push, pull_request]
permissions:
  contents: read
jobs:
  scenarios:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v5
        with: { persist-credentials: false }
      - uses: actions/setup-node@v5
        with: { node-version: 24, package-manager-cache: false }
      # catenet is not on the npm registry, so the job installs the copy in this repository. To upgrade, replace that file.
      # If a protocol plug-in of yours imports other packages, add a step that installs them.
      - name: Install catenet
        run: npm install --prefix .github/catenet --no-save --ignore-scripts --no-audit --no-fund ./.github/catenet/catenet.tgz
      - name: Run the scenarios
        run: >-
          .github/catenet/node_modules/.bin/catenet run scenarios --backend docker
          --junit reports/junit.xml --html reports/report.html --logs reports/logs
      - name: Try random faults
        run: .github/catenet/node_modules/.bin/catenet explore topology.yaml --runs 100 -o reports/found.yaml
      - uses: actions/upload-artifact@v6
        if: always()
        with: { name: reports, path: reports }
