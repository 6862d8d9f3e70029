import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: [".venv*/", "build/", "install/", "log/"] },
  js.configs.recommended,
  { rules: { eqeqeq: "error", "no-var": "error", "prefer-const": "error" } },
  { files: ["dmapd_fleet/**"], languageOptions: { globals: globals.browser } },
  { files: ["test/**"], languageOptions: { sourceType: "commonjs", globals: globals.node } },
];
