using Qpt.Numerics;
using Qpt.Runtime;

namespace Qpt.Reports;

/// <summary>The figures of a result that need no target, in words, for the terminal and the report alike.</summary>
internal sealed class ResultSummary(Reconstruction fit)
{
    private const int WeightsShown = 4;

    /// <summary>A smaller weight would be printed as zero.</summary>
    private const double SmallestShown = 5e-5;

    public static string[] RowHeadings => ["Where", "Setting", "Measured", "Fitted", "Corruption", "P(bad)"];

    /// <summary>The flagged rows, worst first.</summary>
    public IEnumerable<int> WorstRows => fit.Flagged.OrderByDescending(row => Math.Abs(fit.Corruption[row]));

    private bool IsState => fit.Data.Scheme == Scheme.State;

    /// <summary>What a fidelity rests on.</summary>
    public IEnumerable<string[]> Conditions()
    {
        var data = fit.Data;
        string circuits = data.Circuits.Count > 0 ? $" ({Messages.Count(data.Circuits.Count, "circuit")})" : "";
        string size =
            $"{Messages.Count(data.Rows.Count, "row")}{circuits}, {Messages.Count(data.Qubits, "qubit")}, "
            + $"{Names.Of(data.Scheme)} scheme";
        yield return ["SPAM", Spam()];
        yield return ["Shots", Shots()];
        yield return ["Data", data.Path is null ? size : $"{data.Path}: {size}"];
        yield return ["Flagged", $"{fit.Flagged.Count} of {data.Rows.Count} rows"];
    }

    public IEnumerable<string[]> Details()
    {
        if (fit.NoiseScale is { } scale)
            yield return ["Noise", $"{scale:F2} times shot noise"];
        if (fit.Options.Lossy)
            yield return ["Success probability", $"{fit.Channel.SuccessProbability:F4}"];
        yield return ["Purity", $"{fit.Factor.Purity:F4}"];
        if (!IsState)
            yield return ["Unitarity", $"{fit.Channel.Unitarity:F4}"];
        yield return [IsState ? "Eigenvalues" : "Kraus weights", Weights()];

        string threads = fit.Device == DeviceKind.Cpu ? $", threads: {fit.Options.ThreadCount}" : "";
        yield return ["Method", Method()];
        yield return ["Device", $"{Names.Of(fit.Device)} ({fit.DeviceName}{threads})"];
        yield return
        [
            "Status",
            $"{Names.Of(fit.Status)} after {fit.Iterations} iterations in {fit.Elapsed.TotalSeconds:F2} s",
        ];
        if (fit is { Objective: { } objective, LowerBound: { } bound })
        {
            string gap = objective > 1e-10 ? $"gap {(objective - bound) / objective:0.0e0}" : "zero, to rounding";
            yield return ["Objective", $"{objective:G8}; the optimum is at least {bound:G8} ({gap})"];
        }
    }

    public string[] RowCells(int row) =>
        [
            fit.Data.Place(row),
            fit.Data.Rows[row].Label,
            Number(fit.Data.Rows[row].Value),
            Number(fit.Predictions[row]),
            Number(fit.Corruption[row]),
            fit.OutlierProbabilities is { } probabilities ? $"{probabilities[row]:F3}" : "-",
        ];

    private string Number(double value) => fit.Data.ValuesAreCounts ? $"{value:F1}" : $"{value,7:F4}";

    private string Method()
    {
        if (fit.Options.Estimator == Estimator.Lasso)
            return $"lasso estimator, {Names.Of(fit.Solver)} solver";
        return fit.Draws > 0
            ? $"robust estimator, {fit.Draws} draws from the posterior"
            : "robust estimator, quick fit with no interval";
    }

    private string Spam()
    {
        if (fit.Options.Spam is not { } spam)
            return fit.Data.HasOwnSettings
                ? "as in the given states and effects"
                : "not corrected: preparation and readout errors count";
        string errors = string.Join(
            "; ",
            spam.Qubits.Select(qubit => $"{qubit.Thermal:F3}, {qubit.P1Given0:F3}, {qubit.P0Given1:F3}")
        );
        return $"corrected for thermal, 1|0 and 0|1 errors of {errors}";
    }

    private string Shots()
    {
        if (fit.Rate is { } rate)
            return $"unknown; a certain outcome gives {rate:G5} counts";
        if (!fit.Data.HasShots)
            return "not given";
        double? least = fit.Data.Rows.Min(row => row.Shots);
        double? most = fit.Data.Rows.Max(row => row.Shots);
        return least == most ? $"{least:N0} a setting" : $"{least:N0} to {most:N0} a setting";
    }

    private string Weights()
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
