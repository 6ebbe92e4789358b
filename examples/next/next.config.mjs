export default { serverExternalPackages: ['tracehound'] }
