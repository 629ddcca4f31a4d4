using Qpt.Apparatus;
using Qpt.Data;
using Qpt.Estimators;
using Qpt.Estimators.Posterior;
using Qpt.Estimators.Robust;
using Qpt.Forward;
using Qpt.GateModels;
using Qpt.Kernels;
using Qpt.Kernels.Cpu;
using Qpt.Likelihoods;
using Qpt.Numerics;
using Qpt.Quantum;

namespace Qpt.Tests;

public class RepeatedPassTests
{
    private static readonly int[] Depths = [0, 1, 2, 7, 12];

    [Test]
    public void RowsMatchKrausOperatorsAppliedOneByOne(
        [Values(1, 2, 3)] int qubits,
        [Values("HVDARL", "IXYZ")] string outcomes
    )
    {
        // Few inputs on one qubit make circuits share their states, and many on three do not.
        var kraus = Weak(qubits);
        var rows = Rows(qubits, outcomes);
        var design = new Design(rows);
        var expected = rows.Select(row =>
            (Operator(row.Outcome.Label) * Repeated(kraus, Operator(row.Preparation.Label), row.Repeats)).Trace().Real
        );
        Assert.That(
            design.Unsort(ForwardModel.Predict(design, Channel.FromKraus(kraus).Factor)),
            Is.EqualTo(expected).Within(1e-12)
        );
        if (qubits != 2)
            Assert.That(design.Schedule.StateOfCircuit is null, Is.EqualTo(qubits == 3));
    }

    [Test]
    public void AFittedApparatusDoesWhatItsFiguresSay()
    {
        var (kraus, rows) = (Weak(2), Rows(2, "HVDARL"));
        var design = new Design(rows);
        var apparatus = new FittedApparatus(design);
        double[] point = Normals(apparatus.Point.Length);
        var qubits = apparatus.Describe([point], values => new Estimate(values[0], null));
        Matrix Site(int qubit, string name, char letter)
        {
            var pulse = qubits[qubit].Pulses.SingleOrDefault(pulse => pulse.Name == name);
            var (tilt, turn) = (pulse?.Tilt.Value ?? 0, pulse?.Turn.Value ?? 0);
            var (x, y, z) = letter switch
            {
                'H' => (0, 0, 1),
                'V' => (-tilt, turn, -1),
                'D' => (1, turn, -tilt),
                'A' => (-1, -turn, -tilt),
                'R' => (-turn, 1, -tilt),
                _ => (turn, -1.0, -tilt),
            };
            double cold = "ZXY".Contains(name) ? 1 : 1 - (2 * qubits[qubit].Thermal.Value);
            double length = cold * Math.Exp(-pulse?.Shrink.Value ?? 0) / Math.Sqrt((x * x) + (y * y) + (z * z));
            return (Identity(2) + (length * ((x * Operator("X")) + (y * Operator("Y")) + (z * Operator("Z"))))) / 2;
        }

        double Chance(Measurement row, int[] bits)
        {
            int[] letters = [.. row.Outcome.Label.Select(letter => "HVDARL".IndexOf(letter))];
            Matrix Input(int qubit) =>
                Site(qubit, row.Preparation.Label[qubit..(qubit + 1)], row.Preparation.Label[qubit]);
            Matrix Effect(int qubit)
            {
                var (own, other) = (qubits[qubit], qubits[qubit].Crosstalk[0]);
                var zero = Site(qubit, $"{"ZXY"[letters[qubit] / 2]}", "HDR"[letters[qubit] / 2]);
                double wrong =
                    bits[qubit] == 0
                        ? own.P1Given0.Value + (bits[1 - qubit] * other.P1Given0.Value)
                        : own.P0Given1.Value + (bits[1 - qubit] * other.P0Given1.Value);
                return (letters[qubit] % 2 == bits[qubit] ? 1 - wrong : wrong)
                    * (bits[qubit] == 0 ? zero : Identity(2) - zero);
            }

            return (
                Effect(0).KroneckerProduct(Effect(1))
                * Repeated(kraus, Input(0).KroneckerProduct(Input(1)), row.Repeats)
            )
                .Trace()
                .Real;
        }

        double[] found = ForwardModel
            .Repeat(design, [(TransferMatrix.Of(Channel.FromKraus(kraus).Factor), point)], apparatus)
            .Single();
        var expected = rows.Select(row => Enumerable.Range(0, 4).Sum(state => Chance(row, [state / 2, state % 2])));
        Assert.That(design.Unsort(found), Is.EqualTo(expected).Within(1e-12));
        Assert.That(
            qubits.Select(qubit => qubit.Pulses.Where(pulse => pulse.Name != "V").Sum(pulse => pulse.Turn.Value)),
            Is.All.EqualTo(0).Within(1e-12)
        );
        Assert.That(
            qubits.SelectMany(qubit => qubit.Pulses).Select(pulse => Math.Abs(pulse.Tilt.Value)),
            Is.All.GreaterThan(1e-5)
        );
    }

    [Test]
    public void TheGradientMatchesFiniteDifferences(
        [Values(1, 2)] int qubits,
        [Values] bool hasEvenFlips,
        [Values] bool leaks
    )
    {
        using var device = new CpuDevice(1);
        using var workspace = new Workspace(device);
        var posterior = Posterior(qubits, isFitted: true, hasEvenFlips, leaks);
        var model = posterior.Experiment(workspace);
        double[] point = Normals(model.Length, size: 0.3);
        double[] slopes = Normals(model.Rows);
        var (unknowns, means, gradient) = (
            workspace.Vector(model.Length),
            workspace.Vector(model.Rows),
            workspace.Vector(model.Length)
        );
        double Sum(int moved, double by)
        {
            device.Write([.. point.Select((value, index) => index == moved ? value + by : value)], unknowns);
            model.Predict(unknowns, means);
            return device.ToArray(means).Zip(slopes, (a, b) => a * b).Sum();
        }

        // Every stiff unknown, and a sample of the many others.
        int[] tried =
        [
            .. Enumerable.Range(0, model.Length).Where(index => index < model.Layout.Stiff + 3 || index % 17 == 0),
        ];
        double[] expected = Array.ConvertAll(tried, index => (Sum(index, 1e-6) - Sum(index, -1e-6)) / 2e-6);
        Sum(0, 0);
        model.PullBack(workspace.Vector(slopes), gradient);
        double[] found = device.ToArray(gradient);
        Assert.That(tried.Select(index => found[index]), Is.EqualTo(expected).Within(1e-6));
    }

    [Test]
    public void TheRowsAreThoseOfTheOperatorsAndFlipsThatADrawKeeps()
    {
        using var device = new CpuDevice(1);
        using var workspace = new Workspace(device);
        var posterior = Posterior(2, isFitted: false, hasEvenFlips: false);
        var model = posterior.Experiment(workspace);
        var means = workspace.Vector(model.Rows);
        model.Predict(workspace.Vector(Normals(model.Length, size: 0.5)), means);

        double[] weights = device.ToArray(model.Gate.Weights.Value);
        var operators = new HostMatrix(16, posterior.Gate.Columns, device.ToArray(model.Gate.Kraus.Value));
        var flips = posterior.Gate.Flips.Columns(device.ToArray(model.Gate.FlipShares.Value));
        var channel = new ChoiFactor(4, operators.WithWeight(weights[0]).Beside(flips.WithWeight(weights[1])));
        Assert.That(weights[1], Is.GreaterThan(1e-4));
        Assert.That(
            device.ToArray(means),
            Is.EqualTo(ForwardModel.Predict(posterior.Problem.Design, channel)).Within(1e-10)
        );
    }

    [Test]
    public void TurningARepeatedGatesAxisLeavesItsAngle([Values] bool isRepeated)
    {
        using var device = new CpuDevice(1);
        using var workspace = new Workspace(device);
        var lead = new LeadPrior(Gates.Rotation(1, 0, 0, 1).Factor, isRepeated);
        var formula = new Formula(workspace, new Layout([lead.Step]));
        var column = lead.Build(formula);
        device.Write([0, 0.1, 0], formula.Unknowns.Value);
        formula.Evaluate();

        // Both turn it by 0.03 about Y, and the trace gives the angle.
        var gate = new Channel(new ChoiFactor(2, new HostMatrix(4, 1, device.ToArray(column.Value)).WithWeight(1)));
        Assert.That(1 - gate.ProcessFidelity(Gates.Rotation(1, 0, 0, 1)), Is.EqualTo(0.03 * 0.03).Within(1).Percent);
        Assert.That(
            Math.Abs(gate.ProcessFidelity(Gates.Identity(1)) - Math.Pow(Math.Cos(0.5), 2)) < 1e-5,
            Is.EqualTo(isRepeated)
        );
    }

    private static double[] Normals(int count, double size = 1)
    {
        var random = new SeededRandom(count, Purpose.Starts);
        return [.. Enumerable.Range(0, count).Select(_ => size * random.Gaussian())];
    }

    private static Matrix[] Weak(int qubits) =>
        [
            Math.Sqrt(0.95) * RandomKraus(qubits, 1, 1)[0],
            .. RandomKraus(qubits, 2, 2).Select(kraus => Math.Sqrt(0.05) * kraus),
        ];

    private static Matrix Repeated(Matrix[] kraus, Matrix state, int repeats) =>
        Enumerable.Range(0, repeats).Aggregate(state, (earlier, _) => Apply(kraus, earlier));

    private static Measurement[] Rows(int qubits, string outcomes)
    {
        var random = new Random(1);
        string Word(string letters) => new(random.GetItems(letters.AsSpan(), qubits));
        Setting Outcome() =>
            outcomes == "IXYZ" ? Setting.FromPaulis(Word(outcomes)) : Setting.FromLetters(Word(outcomes));
        return
        [
            .. Enumerable
                .Range(0, 120)
                .Select(k => new Measurement(Setting.FromLetters(Word("HVDARL")), Outcome(), 0.3, 100)
                {
                    Repeats = Depths[k % Depths.Length],
                }),
        ];
    }

    private static PosteriorModel Posterior(int qubits, bool isFitted, bool hasEvenFlips, bool leaks = false)
    {
        var rows = Rows(qubits, "HVDARL")
            .Select(row =>
                leaks && row.Outcome.Label[^1] is 'V' or 'A' ? row with { Outcome = row.Outcome.WithLeaked(1) } : row
            );
        var problem = new Problem(new TomographyData(rows), new());
        var exchange = new GateModels.Leaks.ExchangeGuess(1, 2, 0.3, 1, 0.5, Weak(qubits)[0].ToHost());
        var point = new KrausPoint(
            1 << qubits,
            Channel.FromKraus(Weak(qubits)).Factor.Canonical().Columns,
            false,
            0.1,
            0
        );
        var fit = new RobustFit(point, new RowScore(new NoiseModel(1, 0, 0.1), 0, 0, 0, 0));
        return new PosteriorModel(
            problem,
            fit,
            isFitted ? new FittedApparatus(problem.Design) : null,
            leaks ? new(qubits, exchange) : null,
            hasEvenFlips
        );
    }
}
