using Qpt.Estimators;
using Qpt.Estimators.Posterior;
using Qpt.GateModels;
using Qpt.Kernels;
using Qpt.Likelihoods;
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

    public Trajectories(Workspace doubles, Workspace floats, PosteriorProblem problem, Precision precision)
    {
        var model = new NoisyGateModel(doubles, problem.Prior);
        var noise = problem.NewLearner().At(1);
        var likelihood = new CircuitLikelihood(doubles, problem.Prior.Data, problem.Circuits, noise);
        var random = new SeededRandom(1, Purpose.Chains);
        double[] start = model.Start(random, keepsErrors: false);
        chain = new HamiltonianChain(doubles, problem.Density(doubles, model, likelihood), start, random);
        guide = precision == Precision.Single ? problem.Guide(doubles, floats, likelihood) : null;

        int steps = problem.Prior.Steps;
        double[] identity = HostMatrix.Identity(steps).Data[..(steps * steps)];
        chain.Use(new Metric([.. Enumerable.Repeat(1.0, start.Length)], identity));
    }

    /// <summary>The posterior of a noisy gate, with a tenth of so many rows corrupted.</summary>
    public static PosteriorProblem Problem(int qubits, int rows)
    {
        var gate = new NoisyGates(qubits, seed: 1).Draw("pulsed", 0.03).Noisy;
        var data = Simulation.Run(gate, new() { Configurations = rows }).Data;
        var quick = Tomography.Reconstruct(data, new() { Draws = 0, Device = DeviceKind.Cpu });
        var (problem, choice) = quick.Estimate.Robust.GetValueOrDefault();
        return new PosteriorProblem(data, problem, choice.Best, spam: null);
    }

    public double Run(int gradients) => chain.Advance(StepSize, gradients, guide).Chance;
}
