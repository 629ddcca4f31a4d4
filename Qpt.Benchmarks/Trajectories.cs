using Qpt.Estimators.Posterior;
using Qpt.Kernels;
using Qpt.Numerics;
using Qpt.Sampling;

namespace Qpt.Benchmarks;

/// <summary>One chain of the sampler on its own, to time and to count.</summary>
internal sealed class Trajectories
{
    /// <summary>Short enough to stay in range with no tuning. The work is the same for any step.</summary>
    private const double StepSize = 1e-5;

    private readonly HamiltonianChain chain;
    private readonly PosteriorDensity? guide;

    public Trajectories(Workspace doubles, Workspace floats, PosteriorModel posterior, Precision precision)
    {
        var model = posterior.Experiment(doubles);
        var likelihood = posterior.Likelihood(doubles, posterior.Noise.Cooling(1));
        var random = new SeededRandom(1, Purpose.Chains);
        double[] start = posterior.Gate.Start(model.Layout, random, keepsErrors: false);
        chain = new HamiltonianChain(doubles, new PosteriorDensity(doubles, model, likelihood), start, random);
        guide = precision == Precision.Single ? posterior.Guide(doubles, floats, likelihood) : null;

        int steps = posterior.Layout.Stiff;
        double[] identity = HostMatrix.Identity(steps).Data[..(steps * steps)];
        chain.Use(new Metric(new int[start.Length], [1], identity));
    }

    /// <summary>The posterior of a noisy gate, with a tenth of so many rows corrupted.</summary>
    public static PosteriorModel Problem(int qubits, int rows)
    {
        var gate = new NoisyGates(qubits, seed: 1).Draw("pulsed", 0.03).Noisy;
        var data = Simulation.Run(gate, new() { Configurations = rows }).Data;
        var quick = Tomography.Reconstruct(data, new() { Draws = 0, Device = DeviceKind.Cpu });
        return new PosteriorModel(quick.Fit.Problem, quick.Fit.Search!.Best);
    }

    /// <summary>A noisy CCCZ in a poor lab: 600 circuits of up to 8 repeats, of which a tenth are bad.</summary>
    public static TomographyData FourQubitsWithRepeats()
    {
        var gate = Gates.Cccz.Then(Noise.OverRotation(4, 0.04)).Then(Noise.AmplitudeDamping(4, 0.008));
        var plan = Plan.Random(
            Scheme.Process,
            4,
            new()
            {
                Circuits = true,
                Configurations = 600,
                Repeats = 8,
            }
        );
        var readout = new SpamModel([.. Enumerable.Repeat(new QubitSpam(0.01, 0.01, 0.03), 4)]);
        return Simulation.Run(gate, plan, new() { Spam = readout, PulseError = 0.02 }).Data;
    }

    /// <summary>Lets the device finish what it has been given.</summary>
    public void Wait() => chain.Read();

    public double Run(int gradients) => chain.Advance(StepSize, gradients, guide).Chance;
}
