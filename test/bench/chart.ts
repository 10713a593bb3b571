const [LABEL, SCALE, ROW] = [330, 150, 26];

/** A bar for each ratio, with a line at the peer's time and a tick at the goal. */
export function chartOf(rows) {
  const width = LABEL + SCALE * Math.max(1.2, ...rows.map(({ ratio }) => ratio)) + 60;
  const height = ROW * (rows.length + 2);
  const at = (ratio) => (LABEL + ratio * SCALE).toFixed(1);
  const bars = rows.map(({ title, against, ratio, goal }, index) => {
    const y = ROW * (index + 1);
    return `<text x="${LABEL - 8}" y="${y + 15}" text-anchor="end">${title.replaceAll("`", "")}${against.includes("ccache") ? " (ccache)" : ""}</text>
<rect x="${LABEL}" y="${y + 2}" width="${(ratio * SCALE).toFixed(1)}" height="18" fill="${ratio > (goal ?? 1) ? "#c2410c" : "#2563eb"}"/>
<text x="${at(Math.max(ratio, 1) + 0.05)}" y="${y + 15}">${ratio.toFixed(2)}</text>
${goal ? `<path d="M${at(goal)} ${y}v22" stroke="#111" stroke-width="2"/>` : ""}`;
  });
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${Math.round(width)}" height="${height}" font-family="sans-serif" font-size="13">
<title>Crossway's time as a share of CMake + Ninja's</title>
<rect width="100%" height="100%" fill="#fff"/>
<text x="10" y="17" font-weight="bold">Time as a share of CMake + Ninja's. Ticks mark the goals.</text>
<path d="M${at(1)} ${ROW}V${height - ROW + 4}" stroke="#888" stroke-dasharray="3"/>
<text x="${at(1)}" y="${height - 8}" text-anchor="middle">1.00</text>
${bars.join("\n")}
</svg>
`;
}
