using Qpt.Experiments;

namespace Qpt;

/// <summary>Settings to measure.</summary>
public sealed partial class Plan
{
    /// <summary>A typical gate's infidelity, until data says otherwise.</summary>
    private const double AssumedError = 0.03;

    /// <summary>People repeat a gate until its errors add up to about this.</summary>
    private const double AssumedTotal = 0.1;

    // The width of the interval before this plan is measured, and the share of its square that is left after.
    private readonly (double Width, double Left)? forecast;

    private Plan(IEnumerable<Measurement> rows, PlanOptions options, (double, double)? forecast = null)
    {
        Rows = [.. rows.Select(row => row with { Value = 0, Shots = options.Shots })];
        AreCircuits = options.Circuits == true;
        this.forecast = forecast;
    }

    /// <summary>The rows, with values of zero. A circuit's outcomes stand together, in binary order.</summary>
    public IReadOnlyList<Measurement> Rows { get; }

    /// <summary>What is prepared and measured.</summary>
    public Scheme Scheme => Rows[0].Scheme;

    /// <summary>Whether the rows make up whole circuits.</summary>
    public bool AreCircuits { get; }

    /// <summary>
    /// An estimate of the width of the fidelity's 95% interval once this plan is measured; null unless it adds to a
    /// result with an interval.
    /// </summary>
    public double? ExpectedWidth => forecast?.Width * Math.Sqrt(forecast?.Left ?? 1);

    /// <summary>That width before this plan is measured.</summary>
    public double? PresentWidth => forecast?.Width;

    /// <summary>The number of circuits, or else of rows.</summary>
    public int Configurations => AreCircuits ? Rows.Count >> Rows[0].Outcome.Qubits : Rows.Count;

    /// <summary>Distinct settings, picked at random.</summary>
    /// <exception cref="InvalidInputException">There are not that many settings.</exception>
    public static Plan Random(Scheme scheme, int qubits, PlanOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        options.Validate();
        if (options.Repeats is not null)
            return new Plan(Ladder.Draw(scheme, qubits, options), options);
        var rows =
            options.Circuits == true
                ? SamplingPlan.DrawCircuits(
                    scheme,
                    qubits,
                    options.Configurations,
                    options.Seed,
                    options.Letters != PlanLetters.Four
                )
                : SamplingPlan.Draw(
                    scheme,
                    qubits,
                    options.Configurations,
                    options.Seed,
                    options.Letters == PlanLetters.Six
                );
        return new Plan(rows, options);
    }

    /// <summary>
    /// The settings that best pin down the fidelity of a gate near the target, of up to four qubits. Some are random,
    /// to expose any other gate.
    /// </summary>
    public static Plan For(Channel target, PlanOptions options)
    {
        ArgumentNullException.ThrowIfNull(target);
        return For(target.Factor, options);
    }

    /// <inheritdoc cref="For(Channel, PlanOptions)"/>
    public static Plan For(QuantumState target, PlanOptions options)
    {
        ArgumentNullException.ThrowIfNull(target);
        return For(target.Factor, options);
    }

    /// <summary>The best settings to add to a result's data, for the gate or state that it found.</summary>
    /// <exception cref="InvalidInputException">
    /// The data is of Pauli observables, or of more than four qubits.
    /// </exception>
    public static Plan After(Reconstruction result, PlanOptions options)
    {
        ArgumentNullException.ThrowIfNull(result);
        ArgumentNullException.ThrowIfNull(options);
        var data = result.Data;
        InvalidInputException.ThrowIf(
            data.ValuesAreExpectations,
            "Settings can be added to data of projectors or circuits, not of Pauli observables."
        );
        options = options with
        {
            Circuits = options.Circuits ?? 2 * data.WholeCircuits.Sum(circuit => circuit.Rows.Length) > data.Rows.Count,
            Repeats = options.Repeats ?? (data.HasRepeats ? data.Depths[^1] : null),
        };
        if (
            options.Letters == PlanLetters.Auto
            && SamplingPlan.IsInPapersPool(
                [.. data.Rows.Where(row => row.Outcome.Leaked == 0)],
                options.Circuits == true
            )
        )
            options = options with { Letters = PlanLetters.Four };

        var clean = Enumerable
            .Range(0, data.Rows.Count)
            .Except(result.Flagged)
            .Where(row => data.Rows[row].Outcome.Leaked == 0)
            .Select(row => data.Rows[row] with { Shots = data.Rows[row].Shots ?? result.Rate ?? options.Shots });
        var planner = new Planner(result.Factor, [.. clean], options);
        var (rows, left) = planner.Choose();
        return new Plan(rows, options, result.Interval(planner.Ideal) is var (low, high) ? (high - low, left) : null);
    }

    /// <summary>
    /// About how many settings like these, this plan's included, would bring the interval down to a width; null if
    /// <see cref="ExpectedWidth"/> is.
    /// </summary>
    public double? ConfigurationsFor(double width)
    {
        InvalidInputException.ThrowIf(!(width > 0), $"The wanted width must be above zero, but is {width}.");

        // Each further setting is taken to add as much precision as these do on average.
        return forecast is var (present, left)
            ? Math.Max(0, Math.Ceiling(Configurations * (Math.Pow(present / width, 2) - 1) / ((1 / left) - 1)))
            : null;
    }

    /// <inheritdoc/>
    public override string ToString() =>
        $"Plan of {Messages.Count(Configurations, AreCircuits ? "circuit" : "setting")} on "
        + $"{Messages.Count(Rows[0].Outcome.Qubits, "qubit")}";

    private static Plan For(ChoiFactor target, PlanOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        double error = Math.Min(AssumedError, AssumedTotal / Math.Max(1, options.Repeats ?? 1));
        var expected = target with { Depolarizing = Math.Max(target.Depolarizing, error) };
        return new Plan(new Planner(expected, [], options).Choose().Rows, options);
    }
}
