using ScottPlot;

namespace Qpt.Reports;

/// <summary>
/// Plots fidelity beside MSE, against the number of settings, with one standard deviation over the runs.
/// </summary>
internal static class SweepPlot
{
    private const int Width = 1000;
    private const int Height = 400;

    /// <summary>Okabe and Ito's colours, which most colour-blind readers can tell apart.</summary>
    private static readonly Color[] Palette =
    [
        Color.FromHex("#0072B2"),
        Color.FromHex("#D55E00"),
        Color.FromHex("#009E73"),
    ];

    public static void Write(
        string path,
        string title,
        (string Name, IReadOnlyList<SweepPoint> Points)[] results,
        IReadOnlyList<(int Configurations, double Fidelity, double? Mse)> quotes
    )
    {
        string extension = Path.GetExtension(path).ToLowerInvariant();
        InvalidInputException.ThrowIf(
            extension is not (".png" or ".svg"),
            $"{path}: The name must end in .png or .svg, which chooses the format."
        );
        InvalidInputException.ThrowIf(
            results.Length == 0 || results.Any(curve => curve.Points.Count == 0),
            "A sweep that is not complete has nothing to plot."
        );
        using Plot fidelity = new();
        using Plot mse = new();
        foreach (var (index, (name, list)) in results.Select((result, index) => (index, result)))
        {
            SweepPoint[] points = [.. list];
            AddSeries(
                fidelity,
                name,
                Palette[index % Palette.Length],
                points,
                point => point.Fidelity,
                (value, _) => Math.Clamp(value, 0, 1)
            );

            // On a logarithmic axis, a bar that would reach zero stops a decade below its mean.
            AddSeries(
                mse,
                "",
                Palette[index % Palette.Length],
                points,
                point => point.Mse,
                (value, mean) => Math.Log10(Math.Max(Math.Max(value, mean / 10), 1e-20))
            );
        }

        AddQuotes(
            fidelity,
            "paper",
            [.. quotes.Select(quote => new Coordinates(quote.Configurations, quote.Fidelity))]
        );
        AddQuotes(
            mse,
            "",
            [
                .. quotes
                    .Where(quote => quote.Mse is not null)
                    .Select(quote => new Coordinates(quote.Configurations, Math.Log10(quote.Mse!.Value))),
            ]
        );
        fidelity.Title(title);
        mse.Title($"mean and deviation over {results[0].Points[0].Runs} runs");
        fidelity.YLabel("fidelity to the truth");
        mse.YLabel("MSE of the corruption");
        fidelity.ShowLegend(Alignment.LowerRight);
        mse.Axes.AutoScale();
        var limits = mse.Axes.GetLimits();
        mse.Axes.SetLimitsY(Math.Floor(limits.Bottom), Math.Ceiling(limits.Top));
        mse.Axes.Left.TickGenerator = new ScottPlot.TickGenerators.NumericAutomatic
        {
            IntegerTicksOnly = true,
            LabelFormatter = power => $"1e{power:F0}",
            MinorTickGenerator = new ScottPlot.TickGenerators.LogMinorTickGenerator(),
        };

        void Draw(SkiaSharp.SKCanvas canvas)
        {
            foreach (var (index, plot) in new[] { (0, fidelity), (1, mse) })
            {
                plot.XLabel("settings, m");
                plot.RenderManager.ClearCanvasBeforeEachRender = false;
                plot.Render(canvas, new PixelRect(index * Width / 2, (index + 1) * Width / 2, Height, 0));
            }
        }

        Output.Write(path, stream => Render(stream, extension, Draw));
    }

    private static void Render(Stream stream, string extension, Action<SkiaSharp.SKCanvas> draw)
    {
        if (extension == ".svg")
        {
            using var canvas = SkiaSharp.SKSvgCanvas.Create(new SkiaSharp.SKRect(0, 0, Width, Height), stream);
            draw(canvas);
            return;
        }

        using var surface = SkiaSharp.SKSurface.Create(new SkiaSharp.SKImageInfo(Width, Height));
        draw(surface.Canvas);
        stream.Write(new Image(surface).GetImageBytes(ImageFormat.Png));
    }

    private static void AddSeries(
        Plot plot,
        string name,
        Color color,
        SweepPoint[] points,
        Func<SweepPoint, (double Mean, double Deviation, double Median)> figure,
        Func<double, double, double> height
    )
    {
        double[] Heights(int deviations) =>
            Array.ConvertAll(points, point =>
                height(figure(point).Mean + (deviations * figure(point).Deviation), figure(point).Mean)
            );
        double[] xs = Array.ConvertAll(points, point => (double)point.Configurations);
        double[] ys = Heights(0);
        double[] above = [.. Heights(1).Zip(ys, (top, y) => top - y)];
        double[] below = [.. Heights(-1).Zip(ys, (bottom, y) => y - bottom)];
        plot.Add.Plottable(
            new ScottPlot.Plottables.ErrorBar(xs, ys, null, null, above, below) { Color = color.WithAlpha(0.6) }
        );
        var line = plot.Add.Scatter(xs, ys, color);
        line.LegendText = name;
        line.LineWidth = 2;
        line.MarkerSize = 7;
    }

    private static void AddQuotes(Plot plot, string name, Coordinates[] quotes)
    {
        if (quotes.Length == 0)
            return;
        var marks = plot.Add.ScatterPoints(quotes, Colors.Black);
        marks.LegendText = name;
        marks.MarkerShape = MarkerShape.OpenDiamond;
        marks.MarkerSize = 13;
    }
}
