using System.Text;

namespace Qpt.Tests;

/// <summary>
/// The Python package's tests check these readers against Qiskit's and Cirq's own files and matrices.
/// </summary>
public class TargetFileTests : WithFiles
{
    private const string Circuit = """
        // A comment; with a semicolon
        OPENQASM 3.0;
        include "stdgates.inc";
        gate twist(θ, φ) a, b { cx a, b; barrier a, b; rz(θ/2 - φ**2) b; cx a, b; ry(-θ) a; }
        qubit[2] q;
        qubit r;
        bit[2] c;
        h q; /* both */
        twist(pi*0.3, 1e-1) r, q[0];
        delay[100ns] r;
        negctrl @ inv @ pow(0.5) @ z q[1], r;
        ctrl @ gphase(tau/8) q[0];
        """;

    [TestCase("rzx(0.3)", "ZX", 0.3)]
    [TestCase("RXX( -pi/3 )", "XX", -Math.PI / 3)]
    [TestCase("rzz(2*(pi-1)/2^2)", "ZZ", (Math.PI - 1) / 2)]
    [TestCase("ry(-2^2)", "Y", -4)]
    [TestCase("sx", "X", Math.PI / 2)]
    public void ARotationHasItsClosedForm(string name, string pauli, double angle) =>
        AssertIs(Gates.Named(name), Turn(pauli, angle));

    [Test]
    public void TwoQubitGatesHaveTheirPublishedForms()
    {
        AssertIs(Gates.Named("ecr"), Turn("ZX", -Math.PI / 4) * Operator("XI") * Turn("ZX", Math.PI / 4));
        AssertIs(Gates.Named("sqrtiswap"), Turn("XX", -Math.PI / 4) * Turn("YY", -Math.PI / 4));
        AssertIs(Gates.Named("cphase(0.7)"), Phases(0, 0, 0, 0.7));
        AssertIs(Gates.Named("fsim(0.4,pi/6)"), Turn("XX", 0.4) * Turn("YY", 0.4) * Phases(0, 0, 0, -Math.PI / 6));
    }

    [TestCase("fsim(1)", "takes 2 angles")]
    [TestCase("rx(1/0)", "not a finite")]
    [TestCase("rx(theta)", "'theta' has no value")]
    [TestCase("rx(1) x", "nothing more")]
    [TestCase("fsim", "fsim(A,B)")]
    public void ABadNameIsRefused(string name, string cause) => AssertRefused(() => Gates.Named(name), cause);

    [Test]
    public void ACircuitIsMultipliedOutWithItsFirstQubitLeftmost()
    {
        var hadamard = (Operator("X") + Operator("Z")) / Math.Sqrt(2);
        var expected =
            Phases(0, 0, 0, 0, Math.PI / 4, Math.PI / 4, Math.PI / 4, Math.PI / 4)
            * Phases(0, -Math.PI / 2, 0, 0, 0, -Math.PI / 2, 0, 0)
            * Turn("IIY", -0.3 * Math.PI)
            * Turn("ZIZ", (0.15 * Math.PI) - 0.01)
            * hadamard.KroneckerProduct(hadamard).KroneckerProduct(Identity(2));
        AssertIs(Channel.Load(Write(Circuit, "gate.txt")), expected);
    }

    [TestCase("OPENQASM 3; cx $17, $4;")]
    [TestCase("OPENQASM 2.0; qreg q[127]; barrier q; cx q[17],q[4];")]
    public void ACircuitOnADeviceKeepsTheQubitsThatItUses(string text) =>
        AssertIs(
            Channel.Load(Write(text, "gate.qasm")),
            (Operator("II") + Operator("IZ") + Operator("XI") - Operator("XZ")) / 2
        );

    [TestCase("measure q[0] -> c[0];", "'measure'")]
    [TestCase("c[0] = measure q[0];", "a measurement")]
    [TestCase("bit b = measure q[0];", "a measurement")]
    [TestCase("reset q;", "'reset'")]
    [TestCase("if (c==1) x q[0];", "'if'")]
    [TestCase("input float t;", "'input'")]
    [TestCase("pulse q[0];", "not defined")]
    [TestCase("gate loop a { loop a; }", "not defined")]
    [TestCase("cx q[0],q[0];", "twice")]
    [TestCase("x q[2];", "no qubit 2")]
    [TestCase("cx q[0];", "2 qubits, not 1")]
    [TestCase("rx(ln(0)) q[0];", "not a finite")]
    [TestCase("barrier q x q[0];", "Expected ';'")]
    public void WhatIsNoUnitaryCircuitIsRefusedWithItsLine(string line, string cause)
    {
        string path = Write($"OPENQASM 2.0;\nqreg q[2];\ncreg c[2];\n{line}\nh q[0];\n", "gate.qasm");
        AssertRefused(() => Channel.Load(path), "gate.qasm, line 4: ");
        AssertRefused(() => Channel.Load(path), cause);
    }

    [TestCase(60, "g{0} a; g{0} a;", "too many gates")]
    [TestCase(500, "g{0} a;", "nested")]
    public void DefinitionsThatBlowUpAreRefused(int count, string body, string cause)
    {
        var definitions = Enumerable
            .Range(0, count)
            .Select(k => $"gate g{k + 1} a {{ {body.Replace("{0}", $"{k}")} }}");
        string text = $"qreg q[1]; gate g0 a {{ x a; }} {string.Concat(definitions)} g{count} q;";
        AssertRefused(() => Channel.Load(Write(text, "gate.qasm")), cause);
    }

    [Test]
    public void ANumpyArrayReadsInEitherOrder()
    {
        var unitary = RandomKraus(2, 1, seed: 3)[0];
        byte[] Entries(Matrix matrix) =>
            [
                .. matrix
                    .ToRowMajorArray()
                    .SelectMany(z => BitConverter.GetBytes(z.Real).Concat(BitConverter.GetBytes(z.Imaginary))),
            ];
        AssertIs(LoadBytes(Numpy("<c16", "False", 4, Entries(unitary))), unitary);
        AssertIs(LoadBytes(Numpy("<c16", "True", 4, Entries(unitary.Transpose()))), unitary);
        AssertIs(LoadBytes(Numpy(">i2", "False", 2, [0, 0, 255, 255, 0, 1, 0, 0])), Operator("Y"));
        AssertRefused(() => LoadBytes(Numpy("|O", "False", 2, [])), "plain numbers");
        AssertRefused(() => LoadBytes(Numpy("|u1", "False", 2, [1, 1, 0, 1])), "not unitary");
    }

    [Test]
    public void TheToolTakesAnglesThatLookLikeAPath()
    {
        var (status, output, _) = Qpt(
            "compare",
            Write("qreg q[2]; cp(-0.5) q[0],q[1];", "gate.qasm"),
            "--target",
            "fsim(0/2,0.5)"
        );
        Assert.That(status, Is.Zero);
        Assert.That(output, Does.Match(@"Process fidelity +1\.0000"));
    }

    [TestCase("ecr")]
    [TestCase("sx")]
    [TestCase("cs")]
    [TestCase("cnot")]
    [TestCase("swap")]
    [TestCase("iswap")]
    [TestCase("sqrtiswap")]
    [TestCase("fsim(0.4,-pi/5)")]
    [TestCase("cphase(1e-3)")]
    [TestCase("rzz(0.3)")]
    [TestCase("rzx(0.3)")]
    [TestCase("rxx(0.3)")]
    [TestCase("ryy(0.3)")]
    [TestCase("ccz")]
    [TestCase("fredkin")]
    [TestCase("a file")]
    public void APlansOpenQasmGivesItsCircuitsProbabilities(string name)
    {
        name = name == "a file" ? Write(Circuit, "gate.txt") : name;
        var gate = File.Exists(name) ? Channel.Load(name) : Gates.Named(name);
        var plan = Labs.Planned(PathOf("plan.csv"), gate.Qubits, 12, 1, 3, 0);

        Assert.That(plan.SaveQasm(PathOf("circuits"), name));

        IEnumerable<double> Chances(string path)
        {
            string unitary = string.Join('\n', File.ReadLines(path).Where(line => !line.Contains("measure")));
            var state = Channel
                .Load(Write(unitary, "one.qasm"))
                .Apply(QuantumState.Named(new string('H', gate.Qubits)));
            return state.DensityMatrix().Diagonal().Select(entry => entry.Real);
        }

        var expected = Simulation
            .Run(gate, plan, new() { Shots = null, Corrupted = 0 })
            .Data.Rows.Select(row => row.Value);
        Assert.That(
            Directory.GetFiles(PathOf("circuits")).Order().SelectMany(Chances),
            Is.EqualTo(expected).Within(1e-9)
        );
        Assert.That(plan.SaveQasm(PathOf("circuits"), $"haar{gate.Qubits}"), Is.False);
        AssertRefused(() => plan.SaveQasm(Folder, name), "other circuits");
    }

    [Test]
    public void AGateOnPhysicalQubitsStaysThere()
    {
        string gate = Write("OPENQASM 3;\ninclude \"stdgates.inc\";\ncx $7, $4;", "gate.qasm");
        var plan = Plan.Random(Scheme.Process, 2, new() { Configurations = 1, Circuits = true });
        plan.SaveQasm(PathOf("circuits"), gate);
        Assert.That(File.ReadAllText(Directory.GetFiles(PathOf("circuits")).Single()), Does.Match(@"cx \D+7\D+4"));
        AssertRefused(() => plan.SaveQasm(PathOf("others"), gate, [7, 4]), "exchange their roles");
    }

    [Test]
    public void DamagedTargetsAreReadOrRefused()
    {
        var random = new Random(1);
        byte[] Damaged(byte[] whole)
        {
            List<byte> bytes = [.. whole];
            for (int edits = random.Next(1, 4); edits > 0 && bytes.Count > 1; edits--)
            {
                int at = random.Next(bytes.Count);
                bytes.RemoveRange(at, Math.Min(random.Next(4), bytes.Count - at));
                bytes.InsertRange(
                    at,
                    random.Next(4) == 0
                        ? [(byte)random.Next(256)]
                        : whole.Skip(random.Next(whole.Length)).Take(random.Next(12))
                );
            }

            return [.. bytes];
        }

        static bool Reads(Func<Channel> read)
        {
            try
            {
                return read().Purity > 0.999 ? true : throw new AssertionException("A target is not unitary.");
            }
            catch (InvalidInputException)
            {
                return false;
            }
        }

        byte[] array = Numpy("<f4", "False", 2, [.. new[] { 0f, 1, 1, 0 }.SelectMany(BitConverter.GetBytes)]);
        Func<Channel>[] readers =
        [
            () => LoadBytes(Damaged(Encoding.UTF8.GetBytes(Circuit))),
            () => LoadBytes(Damaged(array)),
            () => Gates.Named(Encoding.UTF8.GetString(Damaged("fsim(-pi/2 + sin(0.3), 2^-1)"u8.ToArray()))),
        ];
        Assert.That(readers.Select(read => Enumerable.Range(0, 1500).Count(_ => Reads(read))), Is.All.InRange(1, 1000));
        AssertRefused(() => Gates.Named($"rx({new string('(', 100_000)}"), "terms");
    }

    private static Matrix Turn(string pauli, double angle) =>
        (Math.Cos(angle / 2) * Identity(1 << pauli.Length)) - (I * Math.Sin(angle / 2) * Operator(pauli));

    private static Matrix Phases(params double[] angles) =>
        Matrix.Build.DenseOfDiagonalArray([.. angles.Select(angle => Complex.Exp(I * angle))]);

    private static void AssertIs(Channel gate, Matrix unitary) => AssertClose(gate.Chi(), ChiOf([unitary]), 1e-9);

    private static byte[] Numpy(string type, string byColumns, int order, byte[] entries)
    {
        string header = $"{{'descr': '{type}', 'fortran_order': {byColumns}, 'shape': ({order}, {order}), }}\n";
        return [0x93, .. "NUMPY"u8, 1, 0, (byte)header.Length, 0, .. Encoding.ASCII.GetBytes(header), .. entries];
    }

    private Channel LoadBytes(byte[] bytes)
    {
        File.WriteAllBytes(PathOf("gate"), bytes);
        return Channel.Load(PathOf("gate"));
    }
}
