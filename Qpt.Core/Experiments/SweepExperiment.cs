using System.Security.Cryptography;
using System.Text;
using Qpt.Estimators;
using Qpt.Jobs;

namespace Qpt.Experiments;

internal readonly record struct RunKey(string Curve, int Configurations, int Run);

internal sealed record RunResult(double Fidelity, double Mse, bool Warned, bool Converged);

/// <summary>The runs of one sweep on a true channel or state.</summary>
internal sealed class SweepExperiment(ChoiFactor truth, double success, SweepOptions options)
{
    private readonly ReconstructionOptions fitting = options.Reconstruction with
    {
        Draws = options.Reconstruction.Draws ?? 0,
        Threads = 1,
    };

    /// <summary>A digest of all that a run's result depends on, apart from its size and its index.</summary>
    /// <remarks>The records print every option that they have, so none that is added later can be missed.</remarks>
    public string Fingerprint(string version)
    {
        using var culture = new InvariantScope();
        static string Rounded(double[]? values) =>
            string.Join(' ', (values ?? []).Select(value => Math.Round(value, 10) + 0.0));
        static string Errors(SpamModel? spam) =>
            spam is null
                ? ""
                : $"{spam.Source is not null} "
                    + $"{string.Join(' ', spam.Deviations().Prepend(spam).SelectMany(model => model.Qubits))}";
        object[] parts =
        [
            version,
            options.Simulation with
            {
                Configurations = 0,
            },
            Errors(options.Simulation.Spam),
            fitting,
            Errors(fitting.Spam),
            fitting.Basis.Name,
            Rounded(fitting.Basis.Unitary?.Data),
            Rounded([truth.Inputs, truth.Depolarizing, success, .. truth.Columns.Data]),
        ];
        return Convert.ToHexString(SHA256.HashData(Encoding.UTF8.GetBytes(string.Join('|', parts))))[..16];
    }

    /// <summary>Also refuses a size, or options, that no run could use.</summary>
    public Workload Workload(int configurations) =>
        fitting.Workload(Pipeline.Pose(Simulate(configurations, 0).Data, fitting).Design);

    /// <summary>Null if it was cancelled.</summary>
    public RunResult? Run(RunKey key, OpenedDevice device, CancellationToken cancellationToken)
    {
        if (cancellationToken.IsCancellationRequested)
            return null;

        var simulation = Simulate(key.Configurations, key.Run);
        var problem = Pipeline.Pose(simulation.Data, fitting);
        var fit = Pipeline.Run(new FitRun(problem, device, fitting.Monitor(null, cancellationToken)));

        // A cancellation may also have cut a diagnosis short, which leaves no trace in the status.
        return cancellationToken.IsCancellationRequested
            ? null
            : new RunResult(
                fit.Factor.Fidelity(truth),
                simulation.MeanSquaredError(fit),
                fit.Warnings.Count > 0,
                fit.Status == SolveStatus.Converged
            );
    }

    private Simulation Simulate(int configurations, int run)
    {
        var one = options.Simulation with { Configurations = configurations, Seed = options.Simulation.Seed + run };
        return truth.Inputs == 1
            ? Simulation.Run(new QuantumState(truth), one)
            : Simulation.Run(new Channel(truth, success), one);
    }
}
