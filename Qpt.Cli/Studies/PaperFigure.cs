namespace Qpt.Cli;

/// <summary>One curve of the paper's result figures.</summary>
internal sealed record PaperFigure(
    string Name,
    string Gate,
    Scheme Scheme,
    double Corrupted,
    int Runs,
    int[] Sizes,
    params (int Configurations, double Fidelity, double? Mse)[] Quotes
)
{
    private static readonly int[] TwoQubits = [32, 48, 64, 96, 128, 192, 256];
    private static readonly int[] ChoiTwoQubits = [64, 96, 128, 160, 192, 224, 256];
    private static readonly int[] ThreeQubits = [128, 256, 384, 640, 1024, 1536, 1664];
    private static readonly int[] ChoiThreeQubits = [512, 1024, 2048, 3072, 4096];

    public static (string Name, ReconstructionOptions Options)[] Estimators { get; } =
    [
        ("real lasso", new() { Estimator = Estimator.Lasso, Real = true }),
        ("complex lasso", new() { Estimator = Estimator.Lasso }),
        ("robust quick fit", new() { Draws = 0 }),
    ];

    public static PaperFigure[] All { get; } =
    [
        new("choi-cnot-5", "cnot", Scheme.Choi, 0.05, 100, ChoiTwoQubits),
        new("choi-cnot-10", "cnot", Scheme.Choi, 0.1, 100, ChoiTwoQubits, (192, 0.9506, 7.66e-4)),
        new(
            "choi-toffoli-5",
            "toffoli",
            Scheme.Choi,
            0.05,
            50,
            ChoiThreeQubits,
            (3072, 0.95, null),
            (4096, 0.9631, null)
        ),
        new("choi-toffoli-10", "toffoli", Scheme.Choi, 0.1, 50, ChoiThreeQubits, (3072, 0.95, null)),
        new("cnot", "cnot", Scheme.Process, 0.1, 100, TwoQubits, (64, 0.962, 2e-4)),
        new("cz", "cz", Scheme.Process, 0.1, 100, TwoQubits, (64, 0.971, 1.368e-4)),
        new("swap", "swap", Scheme.Process, 0.1, 100, TwoQubits, (48, 0.978, 1.55e-4)),
        new("toffoli", "toffoli", Scheme.Process, 0.1, 50, ThreeQubits, (384, 0.9615, 8.89e-5), (1664, 0.99, null)),
        new("fredkin", "fredkin", Scheme.Process, 0.1, 50, ThreeQubits, (256, 0.9553, 9.2e-5), (1536, 0.99, null)),
        new(
            "cccz",
            "cccz",
            Scheme.Process,
            0.1,
            10,
            [1024, 2048, 4096, 16384],
            (2048, 0.971, 5.77e-5),
            (16384, 0.9945, null)
        ),
    ];

    public string Title => $"{Gate}, {EnumNames.Of(Scheme)} scheme, {100 * Corrupted:F0}% corrupted";

    /// <summary>One curve for each of the <see cref="Estimators"/>.</summary>
    public IEnumerable<(Target, SweepOptions)> Studies(bool full, int? threads) =>
        Estimators.Select(estimator =>
            (
                Target.Find(Gate, Scheme),
                new SweepOptions
                {
                    Name = estimator.Name,
                    Configurations = Sizes,
                    Runs = full ? Runs : Math.Max(2, Runs / 10),
                    Simulation = new SimulationOptions { Scheme = Scheme, Corrupted = Corrupted },
                    Reconstruction = estimator.Options with { Threads = threads },
                }
            )
        );
}
