using System.Text;

namespace Qpt.Tests;

/// <summary>The rotation by 120° about (1, 1, 1), U = (I − iX − iY − iZ)/2, which takes X to Y to Z.</summary>
public class ConventionTests : WithFiles
{
    private static readonly Channel Turn = Gates.Rotation(1, 1, 1, 2 * Math.PI / 3);
    private static readonly Matrix U = Square(new(1, -1), new(-1, -1), new(1, -1), new(1, 1)) / 2;

    [TestCase(Convention.Qpt, 1, 1)]
    [TestCase(Convention.Forest, 1, 1)]
    [TestCase(Convention.Qiskit, 2, 1)]
    [TestCase(Convention.Qutip, 4, -1)]
    public void EachConventionHasItsOrderTraceAndSigns(Convention convention, double trace, double y)
    {
        bool ours = convention == Convention.Qpt;
        Matrix e = Matrix.Build.DenseOfColumnArrays([0.5, -I / 2, -y * I / 2, -I / 2]);
        Matrix flat = Matrix.Build.DenseOfColumnArrays(ours ? U.ToRowMajorArray() : U.ToColumnMajorArray());
        AssertClose(Turn.ToMatrix(Representation.Chi, convention), trace * e * e.ConjugateTranspose());
        AssertClose(
            Turn.ToMatrix(Representation.Choi, convention),
            (ours ? 0.5 : 1) * flat * flat.ConjugateTranspose()
        );
        AssertClose(
            Turn.ToMatrix(Representation.Superoperator, convention),
            ours ? U.KroneckerProduct(U.Conjugate()) : U.Conjugate().KroneckerProduct(U)
        );
        AssertClose(
            Turn.ToMatrix(Representation.TransferMatrix, convention),
            Square(1, 0, 0, 0, 0, 0, 0, 1, 0, y, 0, 0, 0, 0, y, 0)
        );
    }

    [Test]
    public void OnlyQiskitPutsTheFirstQubitRightmost([Values] Convention convention)
    {
        Matrix x = Operator("X");
        Matrix s = Square(1, 0, 0, I);
        bool reversed = convention == Convention.Qiskit;
        AssertClose(
            ChiOf(Gates.X.Tensor(Gates.S).Kraus(convention)),
            ChiOf([reversed ? s.KroneckerProduct(x) : x.KroneckerProduct(s)])
        );
        AssertClose(
            ChiOf(Gates.Cnot.Kraus(convention)),
            ChiOf([reversed ? Operator("IH") + Operator("XV") : Operator("HI") + Operator("VX")])
        );
    }

    [Test]
    public void EveryJsonExportReadsBack([Values] Representation representation, [Values] Convention convention)
    {
        NoisyGate(2).Save(PathOf("out.json"), representation, convention);
        AssertClose(Channel.Load(PathOf("out.json")).Chi(), NoisyGate(2).Chi(), 1e-10);
    }

    [Test]
    public void NpyAndCsvHoldTheEntriesByRows()
    {
        Turn.Save(PathOf("chi.npy"));
        byte[] bytes = File.ReadAllBytes(PathOf("chi.npy"));
        int start = 10 + BitConverter.ToUInt16(bytes, 8);
        Assert.That((start % 64, bytes.Length - start), Is.EqualTo((0, 16 * 16)));
        Assert.That(
            Encoding.Latin1.GetString(bytes, 0, start),
            Does.StartWith("\u0093NUMPY")
                .And.Contain("{'descr': '<c16', 'fortran_order': False, 'shape': (4, 4), }")
                .And.EndWith("\n")
        );
        Assert.That(BitConverter.ToDouble(bytes, start + 24), Is.EqualTo(0.25).Within(1e-12));

        Turn.Save(PathOf("chi.csv"));
        string[] cells = File.ReadAllLines(PathOf("chi.csv"))[2].Split(',');
        Assert.That(cells.Select(double.Parse), Is.EqualTo(new[] { 0, 1, 0, 0.25 }).Within(1e-12));
    }
}
