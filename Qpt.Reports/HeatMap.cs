using System.Text;

namespace Qpt.Reports;

/// <summary>Draws a square real matrix as labelled SVG, blue below zero and red above.</summary>
internal static class HeatMap
{
    private const int Side = 320;
    private const int Margin = 52;
    private const int MostLabels = 16;

    /// <summary>
    /// Shades on each side of zero. Cells of one shade share a path, which keeps 65,536 cells small and quick.
    /// </summary>
    private const int Shades = 12;

    public static string Svg(double[] entries, int order, double scale, Func<int, string> label)
    {
        scale = Math.Max(scale, 1e-12);
        var svg = new StringBuilder(
            $"<svg viewBox=\"0 0 {Side + Margin + 8} {Side + Margin + 44}\" role=\"img\"><g "
                + $"shape-rendering=\"crispEdges\" transform=\"translate({Margin} {Margin}) "
                + $"scale({Side / (double)order})\">"
        );
        foreach (
            var cells in Enumerable
                .Range(0, entries.Length)
                .GroupBy(index => (int)Math.Round(Shades * entries[index] / scale))
                .Where(group => group.Key != 0)
                .OrderBy(group => Math.Abs(group.Key))
        )
        {
            // An outline keeps a lone strong cell visible when cells are about a pixel wide.
            string outline =
                order > 64 && Math.Abs(cells.Key) > 1 ? $" stroke=\"{Color(cells.Key)}\" stroke-width=\"1\"" : "";
            svg.Append(
                null,
                $"<path fill=\"{Color(cells.Key)}\"{outline} "
                    + $"d=\"{string.Concat(cells.Select(index => $"M{index % order} {index / order}h1v1h-1z"))}\"/>"
            );
        }

        svg.Append(
            null,
            $"</g><rect x=\"{Margin}\" y=\"{Margin}\" width=\"{Side}\" height=\"{Side}\" fill=\"none\" "
                + $"stroke=\"#889\"/><g class=\"labels\" dominant-baseline=\"middle\" "
                + $"font-size=\"{(label(0).Length > 5 ? 9 : 13)}\">"
        );
        for (int index = 0; index < order; index += Math.Max(1, order / MostLabels))
        {
            double at = Margin + ((index + 0.5) * Side / order);
            svg.Append(
                null,
                $"<text x=\"{Margin - 4}\" y=\"{at:F1}\" text-anchor=\"end\" "
                    + $"dominant-baseline=\"middle\">{label(index)}</text>"
            );
            svg.Append(
                null,
                $"<text transform=\"translate({at:F1} {Margin - 4}) rotate(-90)\" "
                    + $"dominant-baseline=\"middle\">{label(index)}</text>"
            );
        }

        svg.Append("</g><g shape-rendering=\"crispEdges\">");
        double width = Side / ((2.0 * Shades) + 1);
        for (int shade = -Shades; shade <= Shades; shade++)
            svg.Append(
                null,
                $"<rect x=\"{Margin + ((shade + Shades) * width):F1}\" y=\"{Margin + Side + 8}\" "
                    + $"width=\"{width + 0.2:F1}\" height=\"10\" fill=\"{Color(shade)}\"/>"
            );
        foreach (var (side, anchor) in new[] { (-1, "start"), (0, "middle"), (1, "end") })
            svg.Append(
                null,
                $"<text x=\"{Margin + ((side + 1) * Side / 2)}\" y=\"{Margin + Side + 34}\" "
                    + $"text-anchor=\"{anchor}\">{side * scale:G2}</text>"
            );
        return svg.Append("</g></svg>").ToString();
    }

    private static string Color(int shade)
    {
        var (red, green, blue) = shade > 0 ? (178, 24, 43) : (33, 102, 172);
        int Blend(int full) => 255 - ((255 - full) * Math.Abs(shade) / Shades);
        return $"#{Blend(red):x2}{Blend(green):x2}{Blend(blue):x2}";
    }
}
