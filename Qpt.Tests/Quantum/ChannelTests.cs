namespace Qpt.Tests;

public class ChannelTests
{
    [Test]
    public void RepresentationsMatchTheirDefinitionsAndConvertBack([Values(1, 2, 3)] int qubits)
    {
        Matrix[] kraus = RandomKraus(qubits, 3, 1);
        Matrix[] paulis = [.. Words("IXYZ", qubits).Select(Operator)];
        var channel = Channel.FromKraus(kraus);
        int d = 1 << qubits;
        var flat = Matrix.Build.DenseOfColumnArrays(kraus.Select(k => k.ToRowMajorArray()));
        AssertClose(channel.Chi(), ChiOf(kraus));
        AssertClose(channel.Choi(), flat * flat.ConjugateTranspose() / d);
        AssertClose(
            channel.TransferMatrix().Map(x => (Complex)x),
            Matrix.Build.Dense(d * d, d * d, (i, j) => Expectation(kraus, paulis[j], paulis[i]) / d)
        );
        AssertClose(
            channel.ToMatrix(Representation.Superoperator),
            kraus.Select(k => k.KroneckerProduct(k.Conjugate())).Aggregate((a, b) => a + b)
        );
        foreach (
            var back in new[]
            {
                Channel.FromChi(channel.Chi()),
                Channel.FromChoi(channel.Choi()),
                Channel.FromTransferMatrix(channel.TransferMatrix()),
                Channel.FromKraus(channel.Kraus()),
            }
        )
            AssertClose(back.Chi(), ChiOf(kraus));
    }

    [TestCase("cnot", 2, "II+ IX+ ZI+ ZX-")]
    [TestCase("cz", 2, "II+ IZ+ ZI+ ZZ-")]
    [TestCase("swap", 2, "II+ XX+ YY+ ZZ+")]
    [TestCase("toffoli", 4, "III+++ IIX+ IZI+ IZX- ZII+ ZIX- ZZI- ZZX+")]
    [TestCase("fredkin", 4, "III+++ IXX+ IYY+ IZZ+ ZII+ ZXX- ZYY- ZZZ-")]
    [TestCase(
        "cccz",
        8,
        "IIII+++++++ IIIZ+ IIZI+ IIZZ- IZII+ IZIZ- IZZI- IZZZ+ ZIII+ ZIIZ- ZIZI- ZIZZ+ ZZII- ZZIZ+ ZZZI+ ZZZZ-"
    )]
    public void ChiMatchesThePapersTables(string gate, double denominator, string terms)
    {
        var channel = Gates.Named(gate);
        var known = terms
            .Split(' ')
            .ToDictionary(
                term => term[..channel.Qubits],
                term => term[channel.Qubits..].Sum(sign => sign == '+' ? 1 : -1) / denominator
            );
        double[] e = [.. Words("IXYZ", channel.Qubits).Select(word => known.GetValueOrDefault(word))];
        AssertClose(channel.Chi(), Matrix.Build.Dense(e.Length, e.Length, (a, b) => e[a] * e[b]));
    }

    [Test]
    public void CnotMatchesThePaperInTheOtherBases()
    {
        int[] ones = [0b0000, 0b0101, 0b1011, 0b1110];
        AssertClose(
            Gates.Cnot.Chi(OperatorBasis.Computational),
            Matrix.Build.Dense(16, 16, (a, b) => ones.Contains(a) && ones.Contains(b) ? 1 : 0)
        );
        AssertClose(
            Gates.Cnot.Chi(OperatorBasis.Svd(Gates.Cnot)),
            Matrix.Build.Dense(16, 16, (a, b) => a + b == 0 ? 4 : 0)
        );
    }

    [Test]
    public void ChiInAnyOrthogonalBasisActsAsTheChannel()
    {
        Matrix turn = RandomKraus(1, 1, 2)[0];
        Matrix state = Operator("R");
        Matrix[] basis = [.. "ZXIY".Select((letter, index) => (index + 1) * turn * Operator($"{letter}"))];
        Matrix[] kraus = RandomKraus(1, 2, 3);
        var chi = Channel.FromKraus(kraus).Chi(OperatorBasis.FromOperators(basis));
        AssertClose(
            chi.EnumerateIndexed()
                .Select(entry => entry.Item3 * basis[entry.Item1] * state * basis[entry.Item2].ConjugateTranspose())
                .Aggregate((a, b) => a + b),
            Apply(kraus, state)
        );
        AssertRefused(
            () => OperatorBasis.FromOperators("HVDR".Select(letter => Operator($"{letter}"))),
            "not orthogonal"
        );
    }

    [Test]
    public void TheFirstQubitIsLeftmostAndThenActsLast()
    {
        var input = QuantumState.FromDensityMatrix(Operator("HD"));
        AssertClose(Gates.X.Tensor(Gates.S).Apply(input).DensityMatrix(), Operator("VR"));
        AssertClose(Gates.H.Then(Gates.S).Tensor(Gates.H).Apply(input).DensityMatrix(), Operator("RH"));
        AssertClose(
            Noise
                .Depolarizing(1, 1)
                .Then(Noise.AmplitudeDamping(1, 0.5))
                .Apply(QuantumState.FromDensityMatrix(Operator("D")))
                .DensityMatrix(),
            Square(0.75, 0, 0, 0.25)
        );
    }

    [Test]
    public void NoiseHasItsKnownFigures()
    {
        var gate = Gates.Haar(2, 1);
        var noisy = Gates.Haar(2, 1).Then(Noise.Depolarizing(2, 0.2));
        double Fidelity(Channel noise) => gate.Then(noise).ProcessFidelity(gate);
        Assert.That(Fidelity(Noise.Dephasing(2, 0.1)), Is.EqualTo(0.81).Within(1e-12));
        Assert.That(Fidelity(Noise.AmplitudeDamping(2, 0.19)), Is.EqualTo(Math.Pow(0.95, 4)).Within(1e-12));
        Assert.That(Fidelity(Noise.OverRotation(2, 0.3)), Is.EqualTo(Math.Pow(Math.Cos(0.15), 4)).Within(1e-12));
        Assert.That(
            new[] { noisy.ProcessFidelity(gate), noisy.AverageGateFidelity(gate), noisy.Unitarity, noisy.Purity },
            Is.EqualTo(new[] { 0.8125, 0.85, 0.64, 0.6625 }).Within(1e-12)
        );
        Assert.That(noisy.KrausWeights(), Is.EqualTo(Enumerable.Repeat(0.0125, 15).Prepend(0.8125)).Within(1e-12));
        Assert.That(
            Noise.AmplitudeDamping(1, 0.19).Unitarity,
            Is.EqualTo((0.81 + 0.81 + (0.81 * 0.81)) / 3).Within(1e-12)
        );
    }

    [Test]
    public void FidelityBetweenNoisyChannelsIsUhlmanns()
    {
        Channel a = NoisyGate(2);
        Channel b = Gates.Haar(2, 1).Then(Noise.OverRotation(2, 0.4)).Then(Noise.Depolarizing(2, 0.1));
        var root = a.Chi().Cholesky().Factor;
        double expected = Math.Pow(
            (root.ConjugateTranspose() * b.Chi() * root).Svd().S.Sum(value => Math.Sqrt(value.Real)),
            2
        );
        Assert.That(
            new[] { a.ProcessFidelity(b), b.ProcessFidelity(a), Channel.FromChi(a.Chi()).ProcessFidelity(b) },
            Is.All.EqualTo(expected).Within(1e-9)
        );
    }

    [Test]
    public void TheErrorChannelAndTheNearestUnitaryUndoTheNoise()
    {
        Channel gate = Gates.Haar(2, 4);
        Channel turn = Gates.Identity(1).Tensor(Gates.Rotation(0, 1, 0, 0.2));
        Channel noise = turn.Then(Noise.Dephasing(2, 0.05));
        AssertClose(gate.Then(noise).ErrorChannel(gate).Chi(), noise.Chi());
        Assert.That(
            Channel.FromUnitary(gate.Then(noise).NearestUnitary()).ProcessFidelity(gate.Then(turn)),
            Is.EqualTo(1).Within(1e-10)
        );
    }

    [Test]
    public void UnphysicalMatricesAreRefused()
    {
        AssertRefused(() => Channel.FromUnitary(Square(1, 1, 0, 1)), "not unitary");
        AssertRefused(() => Channel.FromUnitary(Identity(3)), "power of 2");
        AssertRefused(() => Channel.FromChi(2 * Gates.S.Chi()), "normalisation");
        AssertRefused(() => Channel.FromChi(RandomHermitian(4, 1)), "not positive");
        AssertRefused(() => Channel.FromUnitary(Square(double.NaN, 0, 0, 1)), "not a number");
        AssertRefused(() => Gates.S.AverageGateFidelity(Noise.Dephasing(1, 0.1)), "unitary");
    }

    [TestCase(1, DeviceKind.Cpu)]
    [TestCase(2, DeviceKind.Cpu)]
    [TestCase(3, DeviceKind.Cpu)]
    [TestCase(1, DeviceKind.IlgpuCpu)]
    [TestCase(2, DeviceKind.OpenCL)]
    [TestCase(2, DeviceKind.Cuda)]
    public void TheProjectionMeetsItsOptimalityCondition(int qubits, DeviceKind device)
    {
        TestDevices.Require(device);
        var matrix = 0.3 * RandomHermitian(1 << (2 * qubits), 7);
        var nearest = Channel.Project(matrix, device);
        AssertPhysical(nearest);

        // The residual makes an obtuse angle with the way to every other channel, however near.
        for (int seed = 0; seed < 12; seed++)
        {
            var other =
                seed % 2 == 0
                    ? ChiOf(RandomKraus(qubits, 2, seed))
                    : Channel.Project(matrix + (0.01 * RandomHermitian(matrix.RowCount, seed))).Chi();
            Assert.That(((matrix - nearest.Chi()) * (other - nearest.Chi())).Trace().Real, Is.LessThan(1e-9));
        }

        AssertClose(Channel.Project(NoisyGate(qubits).Chi(), device).Chi(), NoisyGate(qubits).Chi(), 1e-9);
    }
}
