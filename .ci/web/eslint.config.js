import js from "@eslint/js";
import globals from "globals";

// A page shows names from a user's model, which must stay text.
const markup = ["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => {
  return { property, message: "Use textContent or append." };
});

export default [
  js.configs.recommended,
  {
    languageOptions: { globals: globals.browser },
    rules: {
      eqeqeq: "error",
      "no-eval": "error",
      "no-implied-eval": "error",
      "no-new-func": "error",
      "no-restricted-properties": ["error", ...markup],
      "no-var": "error",
      "prefer-const": ["error", { destructuring: "all" }],
    },
  },
];
