/** Whether a run counts: the project's control passes, and upstream supports the target's system. */
export function counts(project, results, target) {
  return results.control?.passed === true && (project.windows !== false || !target.startsWith("windows"));
}

function cellOf(project, results, target) {
  const result = results[target];
  if (!counts(project, results, target) || !result) return "–";
  if (result.passed) return `${result.tests} passed`;
  return result.remedyWorks ? `**failed**; passes with \`${result.remedy}\`` : "**failed**";
}

/** A Markdown table of `rows`, each `{ project, results }`, then the share of each target and the causes. */
export function formatResults(rows, targets) {
  const line = (cells) => `| ${cells.join(" | ")} |`;
  const share = (target, isGood) => {
    const counted = rows.filter(({ project, results }) => counts(project, results, target) && results[target]);
    const passed = counted.filter(({ results }) => isGood(results[target])).length;
    return `**${passed} of ${counted.length} (${Math.round((100 * passed) / (counted.length || 1))}%)**`;
  };
  const causes = rows.flatMap(({ project, results }) =>
    ["control", ...targets.filter((target) => counts(project, results, target))].flatMap((run) =>
      results[run]?.passed === false ? `- ${project.name}, ${run}: ${results[run].cause}` : [],
    ),
  );
  return [
    line(["Project", "Tests in", "Control", ...targets]),
    line(["---", "---", "---", ...targets.map(() => "---")]),
    ...rows.map(({ project, results }) =>
      line([
        project.language === "c++" ? `${project.name} (C++)` : project.name,
        project.system,
        results.control?.passed ? "passed" : "failed",
        ...targets.map((target) => cellOf(project, results, target)),
      ]),
    ),
    line(["**Passed**", "", "", ...targets.map((target) => share(target, (one) => one.passed))]),
    line([
      "With the remedy",
      "",
      "",
      ...targets.map((target) => share(target, (one) => one.passed || one.remedyWorks)),
    ]),
    "",
    ...causes,
  ].join("\n");
}
