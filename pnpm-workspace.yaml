packages:
  - packages/*
  - examples
  - bench
  - test
ignoredBuiltDependencies:
  - esbuild
  - msgpackr-extract
  - sharp
  - "@nestjs/core"
autoInstallPeers: false
