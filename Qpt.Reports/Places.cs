using System.Globalization;

namespace Qpt.Reports;

/// <summary>Where each result of a series stands along a chart's horizontal axis.</summary>
internal sealed record Places(Axis Axis, double[] Values)
{
    /// <summary>Names such as "amplitude = 0.48" stand at their values, and any others in their order.</summary>
    public static Places Of(IReadOnlyList<string> names)
    {
        static double Value(string name) =>
            name.Split(" = ") is [_, var text]
            && double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
                ? value
                : double.NaN;
        double[] values = [.. names.Select(Value)];
        return
            values.All(value => Math.Abs(value) < 1e100)
            && values.Max() - values.Min() > 1e-9 * Math.Abs(values.Max()) + 1e-100
            ? new(new Axis(Page.Escape(names[0].Split(" = ")[0]), values.Min(), values.Max()), values)
            : new(
                new Axis("result", 0.5, names.Count + 0.5, LeastStep: 1),
                [.. names.Select((_, index) => index + 1.0)]
            );
    }
}
