/** Whether a run counts: the project's control passes, and upstream supports the target's system. */
export function counts(project, results, target) {
  return results.control?.passed === true && (project.windows !== false || !target.startsWith("windows"));
}

function cellOf(project, results, target) {
  const result = results[target];
  if (!counts(project, results, target) || !result) return "–";
  return result.passed ? `${result.tests} passed` : "**failed**";
}

/** A Markdown table of `rows`, each `{ project, results }`, then the share of each target and the causes. */
export function formatResults(rows, targets) {
  const line = (cells) => `| ${cells.join(" | ")} |`;
  const share = (target) => {
    const counted = rows.filter(({ project, results }) => counts(project, results, target) && results[target]);
    const passed = counted.filter(({ results }) => results[target].passed).length;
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
    line(["**Passed**", "", "", ...targets.map(share)]),
    "",
    ...causes,
  ].join("\n");
}
