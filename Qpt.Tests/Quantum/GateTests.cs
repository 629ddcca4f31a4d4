namespace Qpt.Tests;

public class GateTests : WithFiles
{
    [TestCase("z", 180)]
    [TestCase("s", 90)]
    [TestCase("sdg", -90)]
    [TestCase("t", 45)]
    [TestCase("tdg", -45)]
    public void PhaseGatesTurnTheRightWay(string name, double degrees) =>
        AssertClose(
            Gates.Named(name).Chi(),
            ChiOf([Square(1, 0, 0, Complex.FromPolarCoordinates(1, degrees * Math.PI / 180))])
        );

    [Test]
    public void TheOtherNamedGatesMatchTheirMatrices()
    {
        var iswap = Square(1, 0, 0, 0, 0, 0, I, 0, 0, I, 0, 0, 0, 0, 0, 1);
        var swap = Square(1, 0, 0, 0, 0, 0, 1, 0, 0, 1, 0, 0, 0, 0, 0, 1);
        AssertClose(Gates.T.Then(Gates.T).Chi(), Gates.S.Chi());
        AssertClose(Gates.Named("iswap").Chi(), ChiOf([iswap]));
        AssertClose(Gates.Named("sqrtswap").Chi(), ChiOf([(((1 + I) * Identity(4)) + ((1 - I) * swap)) / 2]));
        AssertClose(Gates.Named("sx").Chi(), ChiOf([(Operator("I") - (I * Operator("X"))) / Math.Sqrt(2)]));
        AssertClose(Gates.Named("cy").Chi(), ChiOf([Operator("HI") + Operator("VY")]));
        AssertClose(
            Gates.Named("qft2").Chi(),
            ChiOf([Square(1, 1, 1, 1, 1, I, -1, -I, 1, -1, 1, -1, 1, -I, -1, I) / 2])
        );
    }

    [Test]
    public void ProductsMultiplyTheSuccessProbabilities()
    {
        var half = Channel.FromKraus([Math.Sqrt(0.5) * RandomKraus(1, 1, 1)[0]]);
        var fifth = Channel.FromKraus(RandomKraus(1, 2, 2), 0.2);
        Assert.That(
            new[] { half.Tensor(fifth), fifth.Tensor(half), half.Then(fifth) }.Select(channel =>
                channel.SuccessProbability
            ),
            Is.All.EqualTo(0.1).Within(1e-12)
        );
    }

    [Test]
    public void ASixQubitChannelHasKrausOperators()
    {
        var gate = Gates.Haar(6, 1);
        var noisy = gate.Then(Noise.Depolarizing(6, 0.1));
        var input = Operator("HRDVLA");
        var wanted = (0.9 * Apply(gate.Kraus(), input)) + (0.1 * Identity(64) / 64);
        Assert.That((noisy.DepolarizingWeight, noisy.KrausWithoutDepolarizing().Count), Is.EqualTo((0.1, 1)));

        var ket = input.Column(Enumerable.Range(0, 64).MaxBy(k => input[k, k].Real)).Normalize(2);
        var images = Matrix.Build.DenseOfColumnVectors(noisy.Kraus().Select(kraus => kraus * ket));
        AssertClose(images.ConjugateTransposeAndMultiply(images), wanted, 1e-10);
    }

    [Test]
    public void AUnitaryFileKeepsItsLossAndItsNoise()
    {
        var channel = Channel.Load(
            Write("""{"unitary":[[0,1],[1,0]],"successProbability":0.9985,"depolarizing":0.2}""")
        );
        Assert.That(
            new[] { channel.SuccessProbability, channel.ProcessFidelity(Gates.X) },
            Is.EqualTo(new[] { 0.9985, 0.85 }).Within(1e-12)
        );
        Assert.That(Channel.FromChi(NoisyGate(1).Chi(), 0.9985).SuccessProbability, Is.EqualTo(0.9985));
    }
}
