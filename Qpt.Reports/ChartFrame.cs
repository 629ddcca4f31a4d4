namespace Qpt.Reports;

/// <summary>A range of values, and the round ones in it.</summary>
internal readonly record struct Axis(string Name, double Low, double High, double LeastStep = 0)
{
    /// <summary>The room that is left at each end.</summary>
    private const double Padding = 0.03;

    public double Share(double value) =>
        Padding + ((1 - (2 * Padding)) * (Math.Clamp(value, Low, High) - Low) / (High - Low));

    public IEnumerable<(double Value, string Label)> Ticks()
    {
        double rough = Math.Max(LeastStep, (High - Low) / 6);
        double power = Math.Pow(10, Math.Floor(Math.Log10(rough)));
        double step = power * ((int[])[1, 2, 5, 10]).First(multiple => multiple * power >= rough);
        for (double index = Math.Ceiling(Low / step); index * step <= High; index++)
            yield return (index * step, $"{(index * step) + 0.0:G6}");
    }
}

/// <summary>The axes of a chart as inline SVG, which needs no native library and scales with the page.</summary>
internal sealed class ChartFrame(Axis x, Axis y, int height)
{
    private const int Left = 76;
    private const int Top = 10;
    private const int Width = 420;

    public string Point(double across, double up) => $"{X(across):F0} {Y(up):F0}";

    /// <param name="content">What is drawn in the frame.</param>
    /// <param name="rows">Names for the vertical axis, in place of numbers.</param>
    public string Around(string content, IEnumerable<(double Value, string Label)>? rows = null)
    {
        int bottom = Top + height;
        List<string> parts = [$"<svg viewBox=\"0 0 {Left + Width + 30} {bottom + 46}\" role=\"img\">"];
        foreach (var (value, label) in x.Ticks())
        {
            parts.Add($"<path class=\"grid\" d=\"M{X(value):F0} {Top}v{height}\"/>");
            parts.Add($"<text x=\"{X(value):F0}\" y=\"{bottom + 17}\" text-anchor=\"middle\">{label}</text>");
        }

        foreach (var (value, label) in rows ?? y.Ticks())
        {
            parts.Add($"<path class=\"grid\" d=\"M{Left} {Y(value):F0}h{Width}\"/>");
            parts.Add($"<text x=\"{Left - 5}\" y=\"{Y(value) + 4:F0}\" text-anchor=\"end\">{label}</text>");
        }

        parts.Add($"<rect class=\"frame\" x=\"{Left}\" y=\"{Top}\" width=\"{Width}\" height=\"{height}\"/>");
        parts.Add($"<text x=\"{Left + (Width / 2)}\" y=\"{bottom + 38}\" text-anchor=\"middle\">{x.Name}</text>");
        parts.Add(
            $"<text transform=\"translate(14 {Top + (height / 2)}) rotate(-90)\" text-anchor=\"middle\">{y.Name}</text>"
        );
        return string.Concat([.. parts, content, "</svg>"]);
    }

    private double X(double value) => Left + (Width * x.Share(value));

    private double Y(double value) => Top + (height * (1 - y.Share(value)));
}
