namespace Qpt.Reports;

/// <summary>Draws the report's charts.</summary>
internal static class Charts
{
    private const int Height = 280;
    private const int TermHeight = 22;

    /// <summary>
    /// Residuals beyond this many standard deviations are drawn at the edge, so that they do not squash the rest.
    /// </summary>
    private const double LargestResidual = 10;

    /// <summary>More marks than this are drawn small.</summary>
    private const int Crowd = 3000;

    public static string Residuals(Reconstruction fit)
    {
        double[] places =
        [
            .. Enumerable.Range(0, fit.Data.Rows.Count).Select(row => (double)(fit.Data.LineOf(row) ?? row)),
        ];
        string unit = fit.Data.LineOf(0) is null ? "row" : "line or record";
        var across = new Axis(unit, places.Min(), Math.Max(places.Max(), places.Min() + 1));
        var frame = new ChartFrame(across, new Axis("standard deviations", -LargestResidual, LargestResidual), Height);
        return frame.Around(
            Marks(fit, frame, places, [.. fit.StandardResiduals()])
                + Line(frame.Point(across.Low, 0), frame.Point(across.High, 0))
        );
    }

    public static string Fit(Reconstruction fit)
    {
        double low = Math.Min(0, fit.Predictions.Min());
        double high = Math.Max(fit.Predictions.Max(), low + 1e-9);
        double reach = (high - low) / 2;
        double[] values = [.. fit.Data.Rows.Select(row => row.Value)];
        var up = new Axis(
            "measured",
            Math.Clamp(values.Min(), low - reach, low),
            Math.Clamp(values.Max(), high, high + reach)
        );
        var frame = new ChartFrame(new Axis("fitted", low, high), up, Height);
        return frame.Around(
            Marks(fit, frame, [.. fit.Predictions], values) + Line(frame.Point(low, low), frame.Point(high, high))
        );
    }

    /// <summary>A measured figure as points, and the fitted one as a line. Some depth must have them.</summary>
    /// <param name="depths">The depths.</param>
    /// <param name="name">What the figure is called.</param>
    /// <param name="perfect">Its value for a perfect gate, which the axis reaches.</param>
    /// <param name="figure">Its two values at a depth.</param>
    public static string ByRepeats(
        IReadOnlyList<DepthFit> depths,
        string name,
        double perfect,
        Func<DepthFit, (double? Measured, double? Fitted)> figure
    )
    {
        var points = (
            from depth in depths
            let own = figure(depth)
            where own.Measured is not null
            select (depth.Repeats, Measured: own.Measured ?? 0, Fitted: own.Fitted ?? 0)
        ).ToArray();
        double[] all =
        [
            perfect,
            Math.Abs(perfect - 0.01),
            .. points.SelectMany(point => new[] { point.Measured, point.Fitted }),
        ];
        var frame = new ChartFrame(
            new Axis("repeats", 0, depths[^1].Repeats),
            new Axis(name, all.Min(), all.Max()),
            Height
        );
        string line = string.Join('L', points.Select(point => frame.Point(point.Repeats, point.Fitted)));
        string dots = string.Concat(points.Select(point => $"M{frame.Point(point.Repeats, point.Measured)}h0"));
        return frame.Around(
            $"<path d=\"M{line}\" stroke=\"#333\" fill=\"none\"/><path class=\"good\" stroke-width=\"9\" d=\"{dots}\"/>"
        );
    }

    /// <summary>Each term as a point, with its interval as a bar.</summary>
    public static string Terms(ErrorTerm[] terms)
    {
        double low = Math.Min(0, terms.Min(term => term.Interval?.Low ?? term.Value));
        double high = Math.Max(low + 1e-9, Math.Max(0, terms.Max(term => term.Interval?.High ?? term.Value)));
        var frame = new ChartFrame(
            new Axis("", low, high),
            new Axis("", 0.5 - terms.Length, 0.5),
            TermHeight * terms.Length
        );
        var marks = terms.Select(
            (term, place) =>
            {
                string style = term.StandsOut ? "bad" : "good";
                var (from, to) = term.Interval ?? (term.Value, term.Value);
                return Bar(style, frame.Point(from, -place), frame.Point(term.Value, -place), frame.Point(to, -place));
            }
        );
        string zero = Line(frame.Point(0, 0.5), frame.Point(0, 0.5 - terms.Length));
        return frame.Around(zero + string.Concat(marks), terms.Select((term, place) => ((double)-place, term.Pauli)));
    }

    /// <summary>One figure through a series of results, with its intervals as bars.</summary>
    public static string Series(Places places, (double Value, (double Low, double High)? Interval)[] points)
    {
        double low = points.Min(point => point.Interval?.Low ?? point.Value);
        double high = Math.Max(low + 1e-5, points.Max(point => point.Interval?.High ?? point.Value));
        var frame = new ChartFrame(places.Axis, new Axis("", low, high), Height / 2);
        string Mark((double Value, (double Low, double High)? Interval) point, int index)
        {
            var (from, to) = point.Interval ?? (point.Value, point.Value);
            return Bar(
                "good",
                frame.Point(places.Values[index], from),
                frame.Point(places.Values[index], point.Value),
                frame.Point(places.Values[index], to)
            );
        }

        return frame.Around(string.Concat(points.Select(Mark)));
    }

    private static string Bar(string style, string from, string at, string to) =>
        $"<path class=\"{style}\" stroke-width=\"2\" d=\"M{from}L{to}\"/><path class=\"{style}\" stroke-width=\"9\" "
        + $"d=\"M{at}h0\"/>";

    private static string Line(string from, string to) => $"<path d=\"M{from}L{to}\" stroke=\"#333\"/>";

    /// <summary>Rows on the same pixel are drawn once, which bounds the size whatever their number.</summary>
    private static string Marks(Reconstruction fit, ChartFrame frame, double[] across, double[] up)
    {
        string Dots(IEnumerable<int> rows, string style)
        {
            string path = string.Concat(
                rows.Select(row => frame.Point(across[row], up[row])).Distinct().Select(point => $"M{point}h0")
            );
            return $"<path class=\"{style}\" stroke-width=\"{(across.Length > Crowd ? 2 : 5)}\" opacity=\".75\" "
                + $"d=\"{path}\"/>";
        }

        return Dots(Enumerable.Range(0, across.Length).Except(fit.Flagged), "good") + Dots(fit.Flagged, "bad");
    }
}
