namespace Qpt;

/// <content>The apparatus, and the fit at each number of repeats.</content>
public static partial class ResultSummary
{
    /// <summary>A line of headings, and then each fitted qubit's population and readout, in percent.</summary>
    public static IReadOnlyList<IReadOnlyList<string>> Readout(Reconstruction result)
    {
        ArgumentNullException.ThrowIfNull(result);
        static string[] Cells(FittedQubit qubit, int index) =>
            [$"{index + 1}", Percent(qubit.Thermal), Percent(qubit.P1Given0), Percent(qubit.P0Given1)];
        return Invariantly(
            result.FittedQubits.Select(Cells).Prepend(["Qubit", "Thermal, %", "Reads 1 for 0, %", "Reads 0 for 1, %"])
        );
    }

    /// <summary>A line of headings, and then what each fitted qubit's neighbours add to its readout errors.</summary>
    public static IReadOnlyList<IReadOnlyList<string>> Crosstalk(Reconstruction result)
    {
        ArgumentNullException.ThrowIfNull(result);
        var lines =
            from qubit in result.FittedQubits.Index()
            from other in qubit.Item.Crosstalk
            select new[]
            {
                $"{qubit.Index + 1}",
                $"{other.From + 1}",
                Percent(other.P1Given0),
                Percent(other.P0Given1),
            };
        return Invariantly(lines.Prepend(["Qubit", "While this is 1", "More 1 for 0, %", "More 0 for 1, %"]));
    }

    /// <summary>
    /// A line of headings, and then each fitted qubit's errors in reading the level 2, if it has them.
    /// </summary>
    public static IReadOnlyList<IReadOnlyList<string>> ThirdLevel(Reconstruction result)
    {
        ArgumentNullException.ThrowIfNull(result);
        var lines =
            from qubit in result.FittedQubits.Index()
            let errors = qubit.Item.ThirdLevel?.Errors
            where errors is not null
            select (string[])[$"{qubit.Index + 1}", .. errors.Select(Percent)];
        return Invariantly(lines.Prepend(["Qubit", "Reads 2 for 0, %", "2 for 1, %", "0 for 2, %", "1 for 2, %"]));
    }

    /// <summary>A line of headings, and then what each computational input loses in one gate.</summary>
    public static IReadOnlyList<IReadOnlyList<string>> LeakageByInput(Leakage leakage)
    {
        ArgumentNullException.ThrowIfNull(leakage);
        return Invariantly(
            leakage
                .ByInput.Select(input => new[] { input.Key, Scaled(input.Value, 100, "F3") })
                .Prepend(["Input", "Leaks, %"])
        );
    }

    /// <summary>A line of headings, and then the errors of each fitted pulse.</summary>
    public static IReadOnlyList<IReadOnlyList<string>> Pulses(Reconstruction result)
    {
        ArgumentNullException.ThrowIfNull(result);
        var lines =
            from qubit in result.FittedQubits.Index()
            from pulse in qubit.Item.Pulses
            let name = $"{(pulse.IsPreparation ? "prepare" : "measure")} {pulse.Name}"
            select new[]
            {
                $"{qubit.Index + 1}",
                name,
                Scaled(pulse.Tilt, 1000, "F0"),
                Scaled(pulse.Turn, 1000, "F0"),
                Percent(pulse.Shrink),
            };
        return Invariantly(lines.Prepend(["Qubit", "Pulse", "Tilt, mrad", "Turn, mrad", "Shrinks by, %"]));
    }

    /// <summary>A line of headings, and then each of the <see cref="Reconstruction.Depths"/>.</summary>
    public static IReadOnlyList<IReadOnlyList<string>> Depths(Reconstruction result)
    {
        ArgumentNullException.ThrowIfNull(result);
        static string[] Cells(DepthFit depth) =>
            [
                depth.Name,
                $"{depth.Circuits}",
                $"{depth.Flagged}",
                $"{depth.Misfit:F2}",
                $"{depth.MeasuredSurvival:F3}",
                $"{depth.FittedSurvival:F3}",
            ];
        return Invariantly(
            result.Depths.Select(Cells).Prepend(["Repeats", "Circuits", "Flagged", "Misfit", "Survival", "Fitted"])
        );
    }

    private static string Origin(Leakage leakage) =>
        leakage.Exchange is { } exchange
            ? $"; a coherent exchange of |{exchange.State}> with |{exchange.Level}> moves "
                + $"{PlusMinus(exchange.Probability, 100)}% in each gate"
            : "";

    private static string Percent(Estimate estimate) => Scaled(estimate, 100, "F2");

    private static string Scaled(Estimate estimate, double factor, string format)
    {
        string Text(double value) => (factor * value).ToString(format, CultureInfo.InvariantCulture);
        return estimate.Interval is var (low, high)
            ? $"{Text(estimate.Value)} ({Text(low)} to {Text(high)})"
            : Text(estimate.Value);
    }

    private static string Spam(Reconstruction fit)
    {
        if (fit.Apparatus == ApparatusKind.Fitted)
            return "fitted with the gate, so the fidelity is the gate's own";
        if (fit.Apparatus == ApparatusKind.Ideal)
            return "not corrected: the fidelity includes preparation and readout errors; "
                + (
                    fit.Data.Depths.Length > 1 ? "fit the apparatus"
                    : fit.Options.Obstacle(fit.Data) is null ? "add circuits with 0 and more repeats"
                    : "give them, or a calibration,"
                )
                + " to take them out";
        return fit.Options.Spam is { } spam ? $"corrected for {spam}" : "as in the given states and effects";
    }
}
