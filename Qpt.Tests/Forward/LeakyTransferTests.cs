using Qpt.Data;
using Qpt.Forward;
using Qpt.GateModels;
using Qpt.GateModels.Leaks;
using Qpt.Kernels;
using Qpt.Kernels.Cpu;
using Qpt.Numerics;
using Qpt.Quantum;

namespace Qpt.Tests;

public class LeakyTransferTests
{
    /// <summary>
    /// The truth is whole density matrices on three levels a qubit, through Kraus operators as docs/leakage.md has
    /// them.
    /// </summary>
    [TestCase(1, 1, "2")]
    [TestCase(2, 3, "02")]
    [TestCase(2, 1, "21")]
    [TestCase(3, 0, null)]
    public void ItAgreesWithKrausOperatorsOnThreeLevels(int qubits, int state, string? level)
    {
        var (levels, d, random) = (new ThreeLevels(qubits), 1 << qubits, new Random(1));
        double[] Drawn(int count, double low, double high) =>
            [.. Enumerable.Range(0, count).Select(_ => double.Lerp(low, high, random.NextDouble()))];
        var (rates, returns, mixtures) = (
            Drawn(qubits * d, 0, 0.1),
            Drawn(qubits, 0.05, 0.2),
            Drawn(LeakTerms.MixtureCount(qubits), -0.1, 0.1)
        );
        Matrix[] kraus =
        [
            Math.Sqrt(0.9) * RandomKraus(qubits, 1, 1)[0],
            .. RandomKraus(qubits, 2, 2).Select(k => Math.Sqrt(0.1) * k),
        ];
        var (angle, drift) = (0.4, 0.7 * Complex.Exp(1.1 * I));
        int? partner = level is null ? null : levels.Parse(level);

        Matrix Ket(int index) => Identity(levels.Count).Column(index).ToColumnMatrix();
        Matrix Move(int from, int to) => Ket(to) * Ket(from).Transpose();
        var inside = Matrix.Build.DenseOfColumnVectors(
            Enumerable.Range(0, d).Select(bits => Ket(levels.Of(bits)).Column(0))
        );
        int[] once = [.. levels.Leaked.Where(leaked => levels.Digits(leaked).Count('2') == 1)];
        Matrix[] ways =
        [
            .. rates.Select(
                (rate, k) =>
                    Math.Sqrt(rate) * Ket(levels.Of(k % d, levels.Mask(k / d))) * Identity(d).Row(k % d).ToRowMatrix()
            ),
            .. once.Select(
                (to, k) =>
                    Ket(to)
                    * Matrix.Build.Dense(1, d, (_, j) =>
                        new(mixtures[(2 * j * once.Length) + k], mixtures[(((2 * j) + 1) * once.Length) + k])
                    )
            ),
        ];
        var staying = ways.Aggregate(Identity(d), (sum, way) => sum + way.ConjugateTransposeThisAndMultiply(way))
            .ToHost()
            .Function(value => 1 / Math.Sqrt(value))
            .ToMathNet();
        List<Matrix> all =
        [
            .. from last in ways.Prepend(inside) from first in kraus select last * staying * first * inside.Transpose(),
        ];
        foreach (int from in levels.Leaked)
        {
            var (bits, leaked) = levels.Split(from);
            double[] chances =
            [
                .. returns.Select(
                    (back, qubit) => (leaked & levels.Mask(qubit)) != 0 ? back : rates[(qubit * d) + bits]
                ),
            ];
            all.AddRange(
                chances.Select(
                    (chance, qubit) => Math.Sqrt(chance) * Move(from, levels.Of(bits, leaked ^ levels.Mask(qubit)))
                )
            );
            all.Add(Math.Sqrt(1 - chances.Sum() - (from == partner ? 0.49 : 0)) * Move(from, from));
        }

        if (partner is { } other)
        {
            all[0] += drift * Move(other, other);
            var turn = (angle * (Move(levels.Of(state), other) - Move(other, levels.Of(state))))
                .ToHost()
                .Exponential()
                .ToMathNet();
            all = [.. all.Select(k => turn * k)];
        }

        string Word(string letters) => new(random.GetItems(letters.AsSpan(), qubits));
        var circuits = new[] { 0, 1, 2, 5, 5 }
            .Select(repeats => (Input: Word("DARL"), Basis: Word("ZXY"), repeats))
            .ToArray();
        Matrix Site(char letter) =>
            Matrix.Build.Dense(3, 3, (a, b) =>
                letter == '2' ? (a + b == 4 ? 1 : 0) : (a < 2 && b < 2 ? Operator($"{letter}")[a, b] : 0)
            );
        Matrix Sites(IEnumerable<char> word) => word.Select(Site).Aggregate((a, b) => a.KroneckerProduct(b));
        var expected =
            from circuit in circuits
            let output = Enumerable
                .Range(0, circuit.repeats)
                .Aggregate(Sites(circuit.Input), (before, _) => Apply(all, before))
            from outcome in Enumerable.Range(0, levels.Count)
            let letters = Basis.Word(circuit.Basis, levels.Split(outcome).Bits)
            select (Sites(levels.Digits(outcome).Zip(letters, (digit, letter) => digit == '2' ? '2' : letter)) * output)
                .Trace()
                .Real;

        using var device = new CpuDevice(1);
        using var workspace = new Workspace(device);
        var formula = new Formula(workspace, new Layout([]));
        Term Given(params double[] values) => formula.Affine(formula.Constant(values), 1);
        var gate = new GateTerms(
            Given(ChoiFactor.FromKraus([.. kraus.Select(Matrices.ToHost)]).Columns.Data),
            Given(1, 0),
            null,
            default
        )
        {
            Leaks = new LeakTerms(formula, qubits, Given(rates), Given(returns), Given(mixtures))
            {
                Exchange = partner is null
                    ? null
                    : new(
                        state,
                        partner.Value,
                        Given(1, Math.Cos(angle), Math.Sin(angle)),
                        Given(drift.Real, drift.Imaginary)
                    ),
            },
        };
        var design = new Design([
            .. circuits.SelectMany(circuit =>
                Measurement
                    .FromCircuit(circuit.Input, circuit.Basis, Drawn(levels.Count, 1, 2))
                    .Select(row => row with { Repeats = circuit.repeats })
            ),
        ]);
        var rows = new RepeatedPass(design.Schedule).Predict(formula, gate);
        formula.Evaluate();
        Assert.That(design.Unsort(device.ToArray(rows.Value)), Is.EqualTo(expected.ToArray()).Within(1e-10));
    }
}
