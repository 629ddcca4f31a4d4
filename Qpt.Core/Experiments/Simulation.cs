using Qpt.Data;
using Qpt.Experiments;
using Qpt.Numerics;
using Qpt.Quantum;
using Qpt.Sensing;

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
            SamplingPlan.Draw(options.Scheme, channel.Qubits, options.Configurations, options.Seed),
            options
        );
    }

    /// <summary>Simulates state tomography.</summary>
    /// <exception cref="InvalidInputException">An option is out of range.</exception>
    public static Simulation Run(QuantumState state, SimulationOptions options)
    {
        ArgumentNullException.ThrowIfNull(state);
        ArgumentNullException.ThrowIfNull(options);
        return Run(
            state.Factor,
            1,
            SamplingPlan.Draw(Scheme.State, state.Qubits, options.Configurations, options.Seed),
            options
        );
    }

    /// <summary>Random settings from the paper's sets, with values of zero, to be measured in a lab.</summary>
    /// <exception cref="InvalidInputException">There are not that many settings.</exception>
    public static IReadOnlyList<Measurement> Plan(Scheme scheme, int qubits, int configurations, int seed) =>
        SamplingPlan.Draw(scheme, qubits, configurations, seed);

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
        var design = new Design(plan, options.Spam);
        double[] expected = design.Unsort(ForwardModel.Predict(design, truth));
        double[] corruption = new double[plan.Count];

        // The small addend keeps a product such as 0.29 × 100 from rounding down to 28.
        SeededRandom noise = new(options.Seed, Draws.Shots);
        SeededRandom errors = new(options.Seed, Draws.Corruption);
        foreach (long row in errors.Distinct((int)((options.Corrupted * plan.Count) + 1e-9), plan.Count))
            corruption[row] = errors.Gaussian();

        double Observe(double mean) =>
            options.Shots is not { } shots ? mean
            : plan[0].Outcome.IsPauli ? ((2 * noise.Binomial(shots, (1 + mean) / 2)) - shots) / shots
            : noise.Binomial(shots, mean) / shots;
        return new Simulation(
            new TomographyData(
                plan.Select(
                    (row, index) =>
                        row with
                        {
                            Value = Observe(success * expected[index]) + corruption[index],
                            Shots = options.Shots,
                        }
                )
            ),
            corruption
        );
    }

    /// <summary>The paper's MSE: the mean over rows of the squared error in the estimated corruption.</summary>
    internal double MeanSquaredError(Reconstruction fit) =>
        Corruption.Zip(fit.Corruption, (truth, estimate) => Math.Pow(truth - estimate, 2)).Average();
}
