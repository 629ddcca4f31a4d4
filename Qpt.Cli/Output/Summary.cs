using Qpt.Numerics;

namespace Qpt.Cli;

/// <summary>The figures of a result in words, for the terminal and the report alike.</summary>
internal sealed class Summary(Reconstruction fit, Target? target)
{
    private const int RowsInTerminal = 8;

    private bool IsState => fit.Data.Scheme == Scheme.State;

    public string FidelityName => IsState ? "State fidelity" : "Process fidelity";

    /// <summary>The fidelity with its interval; null without a target.</summary>
    public string? Fidelity =>
        target is null ? null : $"{fit.Factor.Fidelity(target.Factor):F4}{Interval(value => value)}";

    /// <summary>The flagged rows, worst first.</summary>
    public IEnumerable<int> WorstRows => fit.Flagged.OrderByDescending(row => Math.Abs(fit.Corruption[row]));

    public static string[] RowHeadings => ["Where", "Setting", "Measured", "Fitted", "Corruption", "P(corrupted)"];

    public IEnumerable<string[]> Lines()
    {
        var data = fit.Data;
        yield return
        [
            "Data",
            $"{(data.Path is null ? "" : $"{data.Path}: ")}{data.Rows.Count} rows, {data.Qubits} "
                + $"qubit{(data.Qubits > 1 ? "s" : "")}, {Names.Of(data.Scheme)} scheme",
        ];
        yield return
        [
            "Method",
            $"{Names.Of(fit.Options.Estimator)} estimator, {Names.Of(fit.Solver)} solver, on "
                + $"{Names.Of(fit.Device)} "
                + $"({fit.DeviceName}{(fit.Device == DeviceKind.Cpu ? $", threads: {fit.Options.ThreadCount}" : "")})",
        ];
        yield return
        [
            "Status",
            $"{Names.Of(fit.Status)} after {fit.Iterations} iterations in {fit.Elapsed.TotalSeconds:F2} s",
        ];
        if (fit is { Objective: { } objective, LowerBound: { } bound })
            yield return
            [
                "Objective",
                $"{objective:G8}; the optimum is at least {bound:G8} "
                    + $"({(objective > 1e-10 ? $"gap {(objective - bound) / objective:0.0e0}" : "zero, to rounding")})",
            ];
        if (target is not null)
            yield return
            [
                FidelityName,
                $"{Fidelity} to "
                    + target.Name
                    + (
                        fit.Options is { Estimator: Estimator.Robust, Bootstrap: 0 }
                            ? "; --bootstrap 100 gives its error bar"
                            : ""
                    ),
            ];
        if (!IsState && target?.Channel is { IsUnitary: true } gate)
            yield return
            [
                "Average gate fidelity",
                $"{fit.Channel.AverageGateFidelity(gate):F4}"
                    + Interval(value => ((gate.Dimension * value) + 1) / (gate.Dimension + 1)),
            ];
        yield return ["Purity", $"{fit.Factor.Purity:F4}"];
        if (!IsState)
            yield return ["Unitarity", $"{fit.Channel.Unitarity:F4}"];
        string weights = string.Join(
            ", ",
            fit.Factor.Spectrum().Take(Math.Min(fit.KrausRank, 5)).Select(weight => $"{weight:F4}")
        );
        string rest =
            $"{(fit.KrausRank > 5 ? ", ..." : "")} (rank "
            + fit.KrausRank
            + (fit.Factor.Depolarizing > 0 ? $", depolarising weight {fit.Factor.Depolarizing:F4})" : ")");
        yield return [IsState ? "Eigenvalues" : "Kraus weights", weights + rest];
        if (fit.Options.Spam is { } spam)
            yield return
            [
                "Thermal, 1|0, 0|1 errors",
                string.Join(
                    "; ",
                    spam.Qubits.Select(qubit => $"{qubit.Thermal:F3}, {qubit.P1Given0:F3}, {qubit.P0Given1:F3}")
                ),
            ];
        if (fit.Options.Lossy)
            yield return ["Success probability", $"{fit.Channel.SuccessProbability:F4}"];
        if (fit.Rate is { } rate)
            yield return ["Rate", $"{rate:G5} counts for a certain outcome"];
        if (fit.NoiseScale is { } scale)
            yield return ["Noise", $"{scale:F2} times shot noise"];
        yield return ["Flagged", $"{fit.Flagged.Count} of {data.Rows.Count} rows"];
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

    public void Print(Terminal terminal)
    {
        terminal.Table([.. Lines()]);
        if (fit.Flagged.Count > 0)
        {
            terminal.Output.WriteLine(
                $"\n{(fit.Flagged.Count > RowsInTerminal ? $"The {RowsInTerminal} worst rows" : "The flagged rows")}:"
            );
            terminal.Table([RowHeadings, .. WorstRows.Take(RowsInTerminal).Select(RowCells)]);
        }

        terminal.Warn(fit.Warnings);
    }

    private string Number(double value) => fit.Data.ValuesAreCounts ? $"{value:F1}" : $"{value,7:F4}";

    private string Interval(Func<double, double> map) =>
        fit.Interval(target!.Factor) is var (low, high) ? $" (95% interval {map(low):F4} to {map(high):F4})" : "";
}
