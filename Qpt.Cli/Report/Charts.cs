using System.Text;

namespace Qpt.Cli;

/// <summary>
/// Draws the report's two charts as inline SVG, which needs no native library and scales with the page.
/// </summary>
internal static class Charts
{
    private const int Left = 70;
    private const int Top = 10;
    private const int Width = 420;
    private const int Height = 320;

    public static string Fit(Reconstruction fit)
    {
        // A wild value is drawn at the edge, so that it does not squash the rest.
        double low = Math.Min(0, fit.Predictions.Min());
        double high = Math.Max(fit.Predictions.Max(), low + 1e-9);
        double reach = high - low;
        double[] values = [.. fit.Data.Rows.Select(row => Math.Clamp(row.Value, low - reach, high + reach))];
        Axis x = new(low, high);
        Axis y = new(Math.Min(low, values.Min()), Math.Max(high, values.Max()));
        var flagged = fit.Flagged.ToHashSet();

        // Rows on the same pixel are drawn once, which bounds the size whatever their number.
        string Marks(bool isFlagged, string shape) =>
            string.Concat(
                Enumerable
                    .Range(0, values.Length)
                    .Where(row => flagged.Contains(row) == isFlagged)
                    .Select(row => Point(x, fit.Predictions[row], y, values[row]))
                    .Distinct()
                    .Select(point => $"M{point}{shape}")
            );
        return Frame(
            x,
            "fitted",
            y,
            "measured",
            $"""
            <path d="{Marks(false, "h0")}" stroke="#0072b2" stroke-width="{(
                values.Length > 5000 ? 2 : 5
            )}" stroke-linecap="round" opacity=".7"/>
            <path d="M{Point(x, low, y, low)}L{Point(x, high, y, high)}" stroke="#333"/>
            <path d="{Marks(
                true,
                flagged.Count > 1000 ? "m-1 -1l2 2m0 -2l-2 2" : "m-3 -3l6 6m0 -6l-6 6"
            )}" stroke="#d55e00" stroke-width="1.2"/>
            """
        );
    }

    /// <summary>
    /// For the lasso, how far each iterate was from the final bound; for the robust fit, how each rank scored.
    /// </summary>
    public static string Convergence(Reconstruction fit)
    {
        if (fit.LowerBound is { } bound)
        {
            var steps = fit
                .History.Where(step => step.Gap is not null)
                .Select(step => ((double)step.Iterations, 1 - (bound / Math.Max(step.Objective!.Value, 1e-300))));
            return Line(
                [.. steps.DefaultIfEmpty((fit.Iterations, 1))],
                "iterations",
                "log₁₀ of the relative distance to the bound"
            );
        }

        double best = fit.History.Min(step => step.Objective!.Value);
        var ranks = fit
            .History.GroupBy(step => step.Rank)
            .OrderBy(group => group.Key)
            .Select(group => ((double)group.Key, 1 + group.Min(step => step.Objective!.Value) - best));
        return Line([.. ranks], "Kraus rank", "log₁₀ (1 + criterion − best criterion)");
    }

    private static string Line((double X, double Y)[] samples, string xName, string yName)
    {
        double[] heights = Array.ConvertAll(samples, sample => Math.Log10(Math.Max(sample.Y, 1e-12)));
        Axis x = new(0, Math.Max(4, samples[^1].X));
        Axis y = new(Math.Floor(heights.Min()), Math.Floor(heights.Max()) + 1);
        string[] points = [.. samples.Select((sample, index) => Point(x, sample.X, y, heights[index]))];
        return Frame(
            x,
            xName,
            y,
            yName,
            $"""
            <path d="M{string.Join('L', points)}" fill="none" stroke="#0072b2" stroke-width="1.5"/>
            <path d="{string.Concat(
                points.Select(point => $"M{point}h0")
            )}" stroke="#0072b2" stroke-width="7" stroke-linecap="round"/>
            """
        );
    }

    private static string Point(Axis x, double across, Axis y, double up) =>
        $"{Left + (Width * x.Share(across)):F0} {Top + (Height * (1 - y.Share(up))):F0}";

    private static string Frame(Axis x, string xName, Axis y, string yName, string content)
    {
        var svg = new StringBuilder(
            $"<svg viewBox=\"0 0 {Left + Width + 24} {Top + Height + 46}\" role=\"img\"><rect x=\"{Left}\" "
                + $"y=\"{Top}\" width=\"{Width}\" height=\"{Height}\" fill=\"none\" stroke=\"#889\"/>"
        );
        foreach (double tick in x.Ticks())
            svg.Append(
                null,
                $"<g transform=\"translate({Left + (Width * x.Share(tick)):F0} {Top + Height})\"><path "
                    + $"d=\"M0 0v-{Height}\" stroke=\"#e4e7ec\"/><text y=\"17\" "
                    + $"text-anchor=\"middle\">{tick:G6}</text></g>"
            );
        foreach (double tick in y.Ticks())
            svg.Append(
                null,
                $"<g transform=\"translate({Left} {Top + (Height * (1 - y.Share(tick))):F0})\"><path d=\"M0 "
                    + $"0h{Width}\" stroke=\"#e4e7ec\"/><text x=\"-5\" y=\"4\" "
                    + $"text-anchor=\"end\">{tick:G6}</text></g>"
            );
        svg.Append(
            null,
            $"<text x=\"{Left + (Width / 2)}\" y=\"{Top + Height + 38}\" text-anchor=\"middle\">{xName}</text>"
        );
        return svg.Append(
                null,
                $"<text transform=\"translate(14 {Top + (Height / 2)}) rotate(-90)\" "
                    + $"text-anchor=\"middle\">{yName}</text>{content}</svg>"
            )
            .ToString();
    }

    private readonly record struct Axis(double Low, double High)
    {
        /// <summary>The position along the axis, leaving a little room at both ends.</summary>
        public double Share(double value) => 0.03 + (0.94 * (value - Low) / (High - Low));

        public IEnumerable<double> Ticks()
        {
            double rough = (High - Low) / 7;
            double power = Math.Pow(10, Math.Floor(Math.Log10(rough)));
            double step =
                power
                * (
                    rough <= 2 * power ? 2
                    : rough <= 5 * power ? 5
                    : 10
                );
            for (double index = Math.Ceiling(Low / step); index * step <= High; index++)
                yield return (index * step) + 0.0;
        }
    }
}
