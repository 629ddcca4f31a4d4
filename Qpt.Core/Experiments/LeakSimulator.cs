using MathNet.Numerics.RootFinding;
using Qpt.Apparatus;
using Qpt.Forward;
using Qpt.Forward.Leaks;
using Qpt.GateModels;
using Qpt.GateModels.Leaks;
using Qpt.Kernels.Cpu;

namespace Qpt.Experiments;

/// <summary>Simulates a gate that leaks, read out in three levels.</summary>
internal static class LeakSimulator
{
    /// <summary>A gate that leaks more is no gate, and one state alone could hardly give more.</summary>
    private const double Largest = 0.2;

    /// <summary>Each circuit's 3ⁿ outcomes, in their order.</summary>
    public static Measurement[] Outcomes(IReadOnlyList<Measurement> plan, SimulationOptions options, double success)
    {
        int qubits = plan[0].Outcome.Qubits;
        InvalidInputException.ThrowIf(
            !options.Circuits || plan[0].Scheme != Scheme.Process || qubits > Limits.RepeatedQubits || success < 1,
            $"Leakage is simulated for whole circuits of a gate of up to {Limits.RepeatedQubits} qubits that is not "
                + $"post-selected."
        );
        InvalidInputException.ThrowIf(
            options.Leakage is not (>= 0 and <= Largest) || options.LeakReadoutError is not (>= 0 and <= Largest),
            $"The leakage, and the error of reading it, must lie between 0 and {Largest}."
        );
        InvalidInputException.ThrowIf(
            options.LeakageKind != LeakageKind.Heating && (options.LeakageKind != LeakageKind.Exchange || qubits > 2),
            "Leakage is heating, or for one or two qubits an exchange."
        );
        var levels = new ThreeLevels(qubits);
        return
        [
            .. from circuit in plan.Chunk(1 << qubits)
            from level in Enumerable.Range(0, levels.Count).Select(levels.Split)
            select circuit[level.Bits] with
            {
                Outcome = circuit[level.Bits].Outcome.WithLeaked(level.Leaked),
            },
        ];
    }

    /// <summary>The mean of each sorted row.</summary>
    public static double[] Predict(Design design, ChoiFactor gate, SimulationOptions options)
    {
        using var device = new CpuDevice(1);
        using var workspace = new Workspace(device);
        var formula = new Formula(workspace, new Layout([]));
        Term Given(IEnumerable<double> values) => formula.Affine(formula.Constant([.. values]), 1);
        var (qubits, leakage) = (design.Qubits, options.Leakage.GetValueOrDefault());
        var columns = gate.Canonical().Columns;
        double odds = options.LeakageKind == LeakageKind.Heating ? Odds(qubits, leakage) : 0;
        var rates = Enumerable
            .Range(0, qubits << qubits)
            .Select(rate => odds * ((rate >> (qubits - 1 - (rate >> qubits))) & 1));
        var leaks = new LeakTerms(
            formula,
            qubits,
            Given(rates),
            Given(new double[qubits]),
            Given(new double[LeakTerms.MixtureCount(qubits)])
        );
        if (options.LeakageKind == LeakageKind.Exchange)
        {
            // The leading operator's phase is arbitrary, so the level's is taken beside that of an irregular sum of it.
            double lead = Enumerable
                .Range(0, gate.Order)
                .Aggregate(Complex.Zero, (sum, k) => sum + (Math.Sqrt(k + 1) * columns[k, 0]))
                .Phase;
            var (sin, cos) = Math.SinCos(lead + (Math.Tau * new SeededRandom(options.Seed, Purpose.Gate).Uniform()));
            double share = leakage * design.Outputs;
            var turn = Given([1, Math.Sqrt(1 - share), Math.Sqrt(share)]);
            leaks = leaks with { Exchange = new(design.Outputs - 1, Level: 2, turn, Given([cos, sin])) };
        }

        var terms = new GateTerms(
            Given(columns.Data),
            Given([1 - gate.Depolarizing, gate.Depolarizing]),
            null,
            default
        );
        var transfer = new LeakyTransfer(formula, leaks).Build(Given(TransferMatrix.Of(gate)), terms);
        var errors = Enumerable
            .Range(0, LeakReadoutPrior.Errors * qubits)
            .Select(kind => kind % 2 * options.LeakReadoutError);
        var rows = new RepeatedPass(design.Schedule).Predict(
            formula,
            transfer,
            LeakReadoutPrior.Confusion(formula, Given(errors))
        );
        formula.Evaluate();
        return device.ToArray(rows.Value);
    }

    /// <summary>The odds of each qubit in 1 that give this leakage on average.</summary>
    private static double Odds(int qubits, double leakage)
    {
        double Kept(double odds) =>
            Enumerable.Range(0, 1 << qubits).Average(state => 1 / (1 + (odds * int.PopCount(state))));
        return leakage == 0 ? 0 : Bisection.FindRoot(odds => 1 - Kept(odds) - leakage, 0, 1);
    }
}
