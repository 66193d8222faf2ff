import { BarController, BarElement, CategoryScale, Chart, LinearScale, Tooltip } from "chart.js";
import type { VNode } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { money } from "../format.js";

Chart.register(BarController, BarElement, CategoryScale, LinearScale, Tooltip);

const UPRIGHT_PX = 240;
const BAR_PX = 30;
const AXIS_PX = 36;
const MAX_LABEL = 18;

interface Props {
  title: string;
  bars: [label: string, amount: number][];
  /** For names, which need the room. */
  sideways?: boolean;
}

/** Give the same figures in a table too: a canvas says nothing to a screen reader. */
export function BarChart({ title, bars, sideways }: Props): VNode {
  const canvas = useRef<HTMLCanvasElement>(null);
  useEffect(() => {
    if (!canvas.current) return undefined;
    const style = getComputedStyle(canvas.current);
    const amounts = {
      grid: { color: style.borderTopColor },
      ticks: {
        color: style.color,
        precision: 0,
        maxTicksLimit: 5,
        maxRotation: 0,
        callback: (it: unknown) => money(Number(it)),
      },
    };
    const shortened = (_: unknown, index: number): string => {
      const characters = [...bars[index][0]];
      return characters.length > MAX_LABEL
        ? `${characters.slice(0, MAX_LABEL - 1).join("")}…`
        : bars[index][0];
    };
    const labels = {
      grid: { display: false },
      ticks: {
        color: style.color,
        maxRotation: 0,
        autoSkip: !sideways,
        autoSkipPadding: 16,
        callback: shortened,
      },
    };
    const chart = new Chart(canvas.current, {
      type: "bar",
      data: {
        labels: bars.map(([label]) => label),
        datasets: [
          {
            data: bars.map(([, amount]) => amount),
            backgroundColor: style.outlineColor,
            borderRadius: 3,
            maxBarThickness: 40,
          },
        ],
      },
      options: {
        animation: false,
        maintainAspectRatio: false,
        indexAxis: sideways ? "y" : "x",
        scales: sideways ? { x: amounts, y: labels } : { x: labels, y: amounts },
        plugins: { tooltip: { displayColors: false, callbacks: { label: ({ raw }) => money(Number(raw)) } } },
      },
    });
    return () => chart.destroy();
  }, [JSON.stringify(bars), sideways]);
  return (
    <div class="chart" style={{ height: `${sideways ? bars.length * BAR_PX + AXIS_PX : UPRIGHT_PX}px` }}>
      <canvas ref={canvas} role="img" aria-label={title} />
    </div>
  );
}
