using Qpt.Apparatus;
using Qpt.Experiments;
using Qpt.Forward;

namespace Qpt;

/// <summary>A simulated experiment: its data, and the corruption that the data hides.</summary>
public sealed class Simulation
{
    private Simulation(TomographyData data, double[] corruption)
    {
        Data = data;
        Corruption = corruption.AsReadOnly();
    }

    /// <summary>The rows, as a lab would see them.</summary>
    public TomographyData Data { get; }

    /// <summary>The error that was added to each row.</summary>
    public IReadOnlyList<double> Corruption { get; }

    /// <summary>Simulates process or Choi-state tomography of a channel.</summary>
    /// <exception cref="InvalidInputException">An option is out of range.</exception>
    public static Simulation Run(Channel channel, SimulationOptions options)
    {
        ArgumentNullException.ThrowIfNull(channel);
        ArgumentNullException.ThrowIfNull(options);
        InvalidInputException.ThrowIf(options.Scheme == Scheme.State, "The state scheme needs a state, not a channel.");
        return Run(
            channel.Factor,
            channel.SuccessProbability,
            Settings(options.Scheme, channel.Qubits, options),
            options
        );
    }

    /// <summary>Simulates state tomography.</summary>
    /// <exception cref="InvalidInputException">An option is out of range.</exception>
    public static Simulation Run(QuantumState state, SimulationOptions options)
    {
        ArgumentNullException.ThrowIfNull(state);
        ArgumentNullException.ThrowIfNull(options);
        return Run(state.Factor, 1, Settings(Scheme.State, state.Qubits, options), options);
    }

    /// <summary>
    /// Simulates a plan's settings on a channel. The plan decides the scheme, and whether they are circuits.
    /// </summary>
    /// <exception cref="InvalidInputException">The plan is of another size, or an option is out of range.</exception>
    public static Simulation Run(Channel channel, Plan plan, SimulationOptions options)
    {
        ArgumentNullException.ThrowIfNull(channel);
        return Run(channel.Factor, channel.SuccessProbability, plan, options);
    }

    /// <summary>Simulates a plan's settings on a state.</summary>
    /// <exception cref="InvalidInputException">The plan is of another size, or an option is out of range.</exception>
    public static Simulation Run(QuantumState state, Plan plan, SimulationOptions options)
    {
        ArgumentNullException.ThrowIfNull(state);
        return Run(state.Factor, 1, plan, options);
    }

    /// <summary>Random settings from the paper's sets, with values of zero, to be measured in a lab.</summary>
    /// <exception cref="InvalidInputException">There are not that many settings.</exception>
    public static IReadOnlyList<Measurement> Plan(Scheme scheme, int qubits, int configurations, int seed) =>
        SamplingPlan.Draw(scheme, qubits, configurations, seed);

    /// <inheritdoc/>
    public override string ToString() => $"{Data}, {Corruption.Count(error => error != 0)} corrupted";

    internal static Simulation Run(
        ChoiFactor truth,
        double success,
        IReadOnlyList<Measurement> plan,
        SimulationOptions options
    )
    {
        InvalidInputException.ThrowUnlessProbability(options.Corrupted, "The corrupted share");
        InvalidInputException.ThrowIf(
            options.Shots <= 0,
            $"The number of shots must be above zero, but is {options.Shots}."
        );
        InvalidInputException.ThrowIf(!Enum.IsDefined(options.Fault), $"{options.Fault} is not a fault.");
        InvalidInputException.ThrowIf(
            plan[0].Outcome.Qubits > Limits.RepeatedQubits && plan.Any(row => row.Repeats != 1),
            $"Repeats are for up to {Limits.RepeatedQubits} qubits."
        );
        bool leaks = options.Leakage is not null;
        plan = leaks ? LeakSimulator.Outcomes(plan, options, success) : plan;
        var design = new KnownApparatus(options.Spam).Realize(
            PulseErrors.Apply(plan, options.PulseError, options.Seed)
        );
        double[] expected =
        [
            .. design
                .Unsort(leaks ? LeakSimulator.Predict(design, truth, options) : ForwardModel.Predict(design, truth))
                .Zip(plan, (mean, row) => Math.Pow(success, row.Repeats) * mean),
        ];
        var (values, corruption) = options.Circuits
            ? new CircuitSimulator(options, design.Qubits, leaks ? 3 : 2).Run(expected)
            : ObserveRows(expected, plan[0].Outcome.IsPauli, options);
        return new Simulation(
            new TomographyData(plan.Select((row, index) => row with { Value = values[index], Shots = options.Shots })),
            corruption
        );
    }

    /// <summary>The paper's MSE: the mean over rows of the squared error in the estimated corruption.</summary>
    internal double MeanSquaredError(Reconstruction fit) =>
        Corruption.Zip(fit.Corruption, (truth, estimate) => Math.Pow(truth - estimate, 2)).Average();

    private static Simulation Run(ChoiFactor truth, double success, Plan plan, SimulationOptions options)
    {
        ArgumentNullException.ThrowIfNull(plan);
        ArgumentNullException.ThrowIfNull(options);
        var first = plan.Rows[0];
        InvalidInputException.ThrowIf(
            1 << first.Outcome.Qubits != truth.Outputs || first.Preparation is null != (truth.Inputs == 1),
            $"The plan is for a {(first.Preparation is null ? "state" : "channel")} of "
                + $"{Messages.Count(first.Outcome.Qubits, "qubit")}, which this is not."
        );
        return Run(truth, success, plan.Rows, options with { Circuits = plan.AreCircuits });
    }

    private static Measurement[] Settings(Scheme scheme, int qubits, SimulationOptions options) =>
        options.Repeats is not null
            ? Ladder.Draw(
                scheme,
                qubits,
                new()
                {
                    Configurations = options.Configurations,
                    Circuits = options.Circuits,
                    Repeats = options.Repeats,
                    Seed = options.Seed,
                }
            )
        : options.Circuits ? SamplingPlan.DrawCircuits(scheme, qubits, options.Configurations, options.Seed)
        : SamplingPlan.Draw(scheme, qubits, options.Configurations, options.Seed);

    private static (double[] Values, double[] Corruption) ObserveRows(
        double[] expected,
        bool arePaulis,
        SimulationOptions options
    )
    {
        var errors = new SeededRandom(options.Seed, Purpose.Corruption);
        double[] corruption = new double[expected.Length];
        foreach (long row in errors.Distinct(options.CountCorrupted(expected.Length), expected.Length))
            corruption[row] = errors.Gaussian();

        var noise = new SeededRandom(options.Seed, Purpose.Shots);
        double Observe(double mean)
        {
            if (options.Shots is not { } shots)
                return mean;
            return arePaulis
                ? ((2 * noise.Binomial(shots, (1 + mean) / 2)) - shots) / shots
                : noise.Binomial(shots, mean) / shots;
        }

        return ([.. expected.Zip(corruption, (mean, error) => Observe(mean) + error)], corruption);
    }
}
