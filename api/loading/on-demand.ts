// Imported only by `import()`, so that the bundler makes it a file and needs no helper of its own to imitate a module.
export * from "../shared.js";
