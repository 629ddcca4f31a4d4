namespace Qpt;

/// <summary>
/// A result in words, as the tool prints it and the report shows it. The words may change between releases, and never
/// depend on the host's culture.
/// </summary>
public static partial class ResultSummary
{
    private const int WeightsShown = 4;

    /// <summary>A smaller weight would be printed as zero.</summary>
    private const double SmallestShown = 5e-5;

    /// <summary>What a fidelity rests on, as names and values.</summary>
    public static IReadOnlyList<(string Name, string Value)> Conditions(Reconstruction result) =>
        Invariantly(ConditionsOf(result ?? throw new ArgumentNullException(nameof(result))));

    /// <summary>The figures that need no target, and how the result was found, as names and values.</summary>
    public static IReadOnlyList<(string Name, string Value)> Details(Reconstruction result) =>
        Invariantly(DetailsOf(result ?? throw new ArgumentNullException(nameof(result))));

    /// <summary>A line of headings, and then at most so many of the flagged rows, worst first.</summary>
    public static IReadOnlyList<IReadOnlyList<string>> FlaggedRows(Reconstruction result, int most)
    {
        ArgumentNullException.ThrowIfNull(result);
        string Number(double value) => result.Data.ValuesAreCounts ? $"{value:F1}" : $"{value,7:F4}";
        string[] Cells(int row) =>
            [
                result.Data.Place(row),
                result.Data.Rows[row].Label,
                Number(result.Data.Rows[row].Value),
                Number(result.Predictions[row]),
                Number(result.Corruption[row]),
                result.OutlierProbabilities is { } probabilities ? $"{probabilities[row]:F3}" : "-",
            ];
        var worst = result.Flagged.OrderByDescending(row => Math.Abs(result.Corruption[row])).Take(most);
        return Invariantly(
            worst.Select(Cells).Prepend(["Where", "Setting", "Measured", "Fitted", "Corruption", "P(bad)"])
        );
    }

    private static T[] Invariantly<T>(IEnumerable<T> lazy)
    {
        using var culture = new InvariantScope();
        return [.. lazy];
    }

    private static IEnumerable<(string, string)> ConditionsOf(Reconstruction fit)
    {
        var data = fit.Data;
        string among = data.CircuitsInFile is { } all ? $" of the file's {all}" : "";
        string repeats = data.HasRepeats ? $", {data.Depths[0]} to {data.Depths[^1]} repeats" : "";
        string circuits = data.Circuits.Count > 0 ? $" ({Messages.Count(data.Circuits.Count, "circuit")}{among})" : "";
        string size =
            $"{Messages.Count(data.Rows.Count, "row")}{circuits}, {Messages.Count(data.Qubits, "qubit")}, "
            + $"{EnumNames.Of(data.Scheme)} scheme{repeats}";
        if (fit.Leakage is { } leakage)
            yield return ("Leakage", WithInterval(leakage.Value, leakage.Interval) + Origin(leakage));
        yield return ("SPAM", Spam(fit));
        yield return ("Shots", Shots(fit));
        yield return ("Data", data.Path is null ? size : $"{data.Path}: {size}");
        if (data.Experiment is { } experiment)
            yield return ("Experiment", experiment);
        if (data.AssumedInputs is { } assumed)
            yield return ("Inputs", assumed);
        yield return ("Flagged", $"{fit.Flagged.Count} of {data.Rows.Count} rows");
    }

    private static IEnumerable<(string, string)> DetailsOf(Reconstruction fit)
    {
        if (fit.NoiseScale is { } scale)
            yield return ("Noise", $"{scale:F2} times shot noise");
        if (fit.Options.Lossy)
            yield return ("Success probability", $"{fit.Channel.SuccessProbability:F4}");
        yield return ("Purity", $"{fit.Factor.Purity:F4}");
        if (!fit.IsState)
            yield return ("Unitarity", $"{fit.Channel.Unitarity:F4}");
        yield return (fit.IsState ? "Eigenvalues" : "Kraus weights", Weights(fit));

        string threads = fit.Device == DeviceKind.Cpu ? $", threads: {fit.Options.ThreadCount}" : "";
        yield return ("Method", Method(fit));
        if (fit is { EffectiveDraws: { } effective, RHat: { } rHat })
            yield return ("Chains", $"{effective:F0} effective draws, R-hat {rHat:F2}");
        yield return ("Device", $"{EnumNames.Of(fit.Device)} ({fit.DeviceName}{threads})");
        yield return (
            "Status",
            $"{EnumNames.Of(fit.Status)} after {fit.Iterations} iterations in {fit.Elapsed.TotalSeconds:F2} s"
        );
        if (fit is { Objective: { } objective, LowerBound: { } bound })
        {
            string gap = objective > 1e-10 ? $"gap {(objective - bound) / objective:0.0e0}" : "zero, to rounding";
            yield return ("Objective", $"{objective:G8}; the optimum is at least {bound:G8} ({gap})");
        }
    }

    private static string Method(Reconstruction fit)
    {
        if (fit.Options.Estimator == Estimator.Lasso)
            return $"lasso estimator, {EnumNames.Of(fit.Solver)} solver";
        return fit.Draws > 0
            ? $"robust estimator, {fit.Draws} draws from the posterior"
            : "robust estimator, quick fit with no interval";
    }

    private static string Shots(Reconstruction fit)
    {
        if (fit.Rate is { } rate)
            return $"unknown; a certain outcome gives {rate:G5} counts";
        if (!fit.Data.HasShots)
            return "not given";
        double? least = fit.Data.Rows.Min(row => row.Shots);
        double? most = fit.Data.Rows.Max(row => row.Shots);
        return least == most ? $"{least:N0} a setting" : $"{least:N0} to {most:N0} a setting";
    }

    private static string Weights(Reconstruction fit)
    {
        double[] spectrum = fit.Factor.Spectrum();
        int shown = Math.Clamp(spectrum.Count(weight => weight >= SmallestShown), 1, WeightsShown + 1);
        string weights =
            string.Join(", ", spectrum.Take(Math.Min(shown, WeightsShown)).Select(weight => $"{weight:F4}"))
            + (shown > WeightsShown ? ", ..." : "");
        string mixed = fit.Factor.Depolarizing >= SmallestShown ? " plus depolarising" : "";
        return fit.Draws > 0 ? weights : $"{weights} (rank {fit.KrausRank}{mixed})";
    }
}
