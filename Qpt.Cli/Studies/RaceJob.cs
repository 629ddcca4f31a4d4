namespace Qpt.Cli;

/// <summary>One kind of job, with a check that two devices give the same answer to it.</summary>
/// <param name="Name">What <c>--job</c> calls it.</param>
/// <param name="Size">What it is, for a person.</param>
/// <param name="Prepare">Makes its data, and returns the job itself.</param>
internal sealed record RaceJob(string Name, string Size, Func<RaceJob.Solve> Prepare)
{
    // How far two devices' fidelities may differ without an interval. A fit stops at a tolerance, not at one point.
    private const double FitTolerance = 3e-3;
    private const double ProjectionTolerance = 1e-7;

    /// <summary>Returns the answer's figures, each with how far another device's may be from it.</summary>
    public delegate (double Value, double Tolerance)[] Solve(DeviceKind device, CancellationToken cancellation);

    public static RaceJob[] All(bool isSmall)
    {
        ReconstructionOptions quick = new() { Draws = 0 };
        ReconstructionOptions drawn = new() { Draws = isSmall ? 80 : null };
        SimulationOptions Rows(int small, int large) => new() { Configurations = isSmall ? small : large };
        int Qubits(int small, int large) => isSmall ? small : large;
        var repeats = Rows(40, 600) with { Circuits = true, Repeats = 8, PulseError = 0.02 };
        return
        [
            Fit("lasso", Qubits(2, 4), Rows(128, 2048), new() { Estimator = Estimator.Lasso }),
            Fit("quick", Qubits(2, 5), Rows(128, 16384), quick),
            Fit("batch", Qubits(2, 3), Rows(128, 384), quick, sets: isSmall ? 2 : 64),
            Fit("interval", Qubits(2, 4), Rows(128, 2048), drawn),
            Fit("repeats", Qubits(1, 4), repeats, drawn),
            Projection(Qubits(2, 4)),
        ];
    }

    private static Channel Noisy(int qubits) =>
        Gates.Haar(qubits, 1).Then(Noise.AmplitudeDamping(qubits, 0.003)).Then(Noise.Depolarizing(qubits, 0.01));

    private static RaceJob Fit(
        string name,
        int qubits,
        SimulationOptions design,
        ReconstructionOptions options,
        int sets = 1
    )
    {
        // Chains on two devices part ways, so their intervals agree only as two seeds' would.
        (double, double)[] Figures(Reconstruction fit, Channel ideal) =>
            fit.FidelityInterval(ideal) is var (low, high)
                ? [(low, (high - low) / 2), (high, (high - low) / 2)]
                : [(fit.Channel.ProcessFidelity(ideal), FitTolerance)];
        Solve Prepare()
        {
            var (gate, ideal) = (Noisy(qubits), Gates.Haar(qubits, 1));
            TomographyData[] data =
            [
                .. Enumerable.Range(0, sets).Select(seed => Simulation.Run(gate, design with { Seed = seed }).Data),
            ];
            return (device, cancellation) =>
                [
                    .. Tomography
                        .ReconstructAll(data, options with { Device = device }, null, cancellation)
                        .SelectMany(fit => Figures(fit, ideal)),
                ];
        }

        string size = $"{Describe(qubits)}, {design.Configurations:N0} {(design.Circuits ? "circuits" : "rows")}";
        return new(name, sets > 1 ? $"{sets} of {size}" : size, Prepare);
    }

    private static RaceJob Projection(int qubits)
    {
        Solve Prepare()
        {
            var chi = (1.3 * Noisy(qubits).Chi()) - (0.2 * Gates.Haar(qubits, 2).Chi());
            return (device, cancellation) =>
                [
                    (
                        Channel.Project(chi, device, cancellation).ProcessFidelity(Gates.Haar(qubits, 1)),
                        ProjectionTolerance
                    ),
                ];
        }

        return new("projection", Describe(qubits), Prepare);
    }

    private static string Describe(int qubits) => qubits == 1 ? "1 qubit" : $"{qubits} qubits";
}
