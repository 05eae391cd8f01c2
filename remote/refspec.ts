export * from "../refs/refspec.js";
