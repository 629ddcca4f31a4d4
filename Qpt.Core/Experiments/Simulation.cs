using Qpt.Kernels;
using Qpt.Kernels.Cpu;

namespace Qpt;

/// <summary>How a simulated experiment is run. The defaults are the paper's.</summary>
public sealed record SimulationOptions
{
    /// <summary>The number of distinct random settings, m.</summary>
    public required int Configurations { get; init; }

    /// <summary>For a channel, <see cref="Scheme.Process"/> or <see cref="Scheme.Choi"/>. A state is always measured in Pauli observables.</summary>
    public Scheme Scheme { get; init; }

    /// <summary>The share η of the rows that get a standard normal error added; ⌊ηm⌋ rows do.</summary>
    public double Corrupted { get; init; } = 0.1;

    /// <summary>The trials of each row; null for exact values.</summary>
    public int? Shots { get; init; } = 1000;

    /// <summary>Preparation and readout errors, if any.</summary>
    public SpamModel? Spam { get; init; }

    /// <summary>The same seed gives the same data.</summary>
    public int Seed { get; init; }
}

/// <summary>A simulated experiment: its data, and the corruption that the data hides.</summary>
public sealed class Simulation
{
    private Simulation(TomographyData data, double[] corruption) => (Data, Corruption) = (data, corruption.AsReadOnly());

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
        return Run(channel.Factor, channel.SuccessProbability, SamplingPlan.Draw(options.Scheme, channel.Qubits, options.Configurations, options.Seed), options);
    }

    /// <summary>Simulates state tomography.</summary>
    /// <exception cref="InvalidInputException">An option is out of range.</exception>
    public static Simulation Run(QuantumState state, SimulationOptions options)
    {
        ArgumentNullException.ThrowIfNull(state);
        ArgumentNullException.ThrowIfNull(options);
        return Run(state.Factor, 1, SamplingPlan.Draw(Scheme.State, state.Qubits, options.Configurations, options.Seed), options);
    }

    /// <summary>Random settings from the paper's sets, with values of zero, to be measured in a lab.</summary>
    /// <exception cref="InvalidInputException">There are not that many settings.</exception>
    public static IReadOnlyList<Measurement> Plan(Scheme scheme, int qubits, int configurations, int seed) => SamplingPlan.Draw(scheme, qubits, configurations, seed);

    internal static Simulation Run(ChoiFactor truth, double success, IReadOnlyList<Measurement> plan, SimulationOptions options)
    {
        InvalidInputException.ThrowUnlessProbability(options.Corrupted, "The corrupted share");
        InvalidInputException.ThrowIf(options.Shots <= 0, $"The number of shots must be above zero, but is {options.Shots}.");
        var design = new Design(plan, options.Spam);
        double[] expected = design.Unsort(Predict(design, truth)), corruption = new double[plan.Count];

        // The small addend keeps a product such as 0.29 × 100 from rounding down to 28.
        SeededRandom noise = new(options.Seed, Draws.Shots), errors = new(options.Seed, Draws.Corruption);
        foreach (long row in errors.Distinct((int)((options.Corrupted * plan.Count) + 1e-9), plan.Count))
            corruption[row] = errors.Gaussian();

        double Observe(double mean) => options.Shots is not { } shots ? mean
            : plan[0].Outcome.IsPauli ? ((2 * noise.Binomial(shots, (1 + mean) / 2)) - shots) / shots
            : noise.Binomial(shots, mean) / shots;
        return new(new(plan.Select((row, index) => row with { Value = Observe(success * expected[index]) + corruption[index], Shots = options.Shots })), corruption);
    }

    /// <summary>The paper's MSE: the mean over rows of the squared error in the estimated corruption.</summary>
    internal double MeanSquaredError(Reconstruction fit) => Corruption.Zip(fit.Corruption, (truth, estimate) => Math.Pow(truth - estimate, 2)).Average();

    /// <summary>The expected value of each sorted row.</summary>
    internal static double[] Predict(Design design, ChoiFactor truth)
    {
        using var device = new CpuDevice(1);
        using var workspace = new Workspace(device);
        var predictions = workspace.Vector(design.Count);
        new KrausSensing(workspace, design).Predict(workspace.Complex(truth.Columns), predictions);
        device.Combine(1 - truth.Depolarizing, predictions, truth.Depolarizing, workspace.Vector(design.Backgrounds()), predictions);
        return device.ToArray(predictions);
    }
}
