using System.Text.Json;

namespace Qpt.Tests;

public class ImportTests : WithFiles
{
    private static readonly Dictionary<string, Matrix> Unitaries = new()
    {
        ["haar"] = RandomKraus(2, 1, 11)[0],
        ["x s"] = Operator("X").KroneckerProduct(Square(1, 0, 0, I)),
        ["cnot"] = Operator("HI") + Operator("VX"),
        ["reversed cnot"] = Operator("IH") + Operator("XV"),
    };

    private static IEnumerable<string> GateNames => Unitaries.Keys;

    [Test]
    public void QiskitRecordsPutQubitZeroLeftmost([ValueSource(nameof(GateNames))] string gate, [Values] bool isRaw)
    {
        // The raw form has six input states and hexadecimal keys; both have a spare classical bit 0 and omit zero
        // counts.
        string inputs = isRaw ? "HVDARL" : "HVDR";
        var records =
            from input in Words(inputs, 2)
            from bases in Words("012", 2)
            let metadata = new
            {
                p_idx = input.Select(letter => inputs.IndexOf(letter)),
                m_idx = bases.Select(basis => basis - '0'),
                clbits = new[] { 1, 2 },
            }
            let counts = (
                from bits in Words("01", 2)
                let outcome = string.Concat(bases.Zip(bits, (basis, bit) => "HVDARL"[(2 * (basis - '0')) + bit - '0']))
                let count = Math.Round(1000 * Expectation([Unitaries[gate]], Operator(input), Operator(outcome)))
                where count > 0
                select (isRaw ? $"0x{Convert.ToInt32($"{bits[1]}{bits[0]}1", 2):x}" : $"{bits[1]}{bits[0]} 1", count)
            ).ToDictionary()
            select isRaw
                ? (object)
                    new
                    {
                        shots = 1000,
                        data = new { counts },
                        header = new { metadata },
                    }
                : new
                {
                    counts,
                    shots = 1000,
                    metadata,
                };
        object[] all =
        [
            .. records,
            new
            {
                counts = new { },
                shots = 0,
                metadata = new { p_idx = new[] { 0, 0 }, m_idx = new[] { 0, 0 } },
            },
        ];
        string json = JsonSerializer.Serialize<object>(isRaw ? new { results = all } : all);
        var fit = Tomography.Reconstruct(TomographyData.Load(Write(json, "job.txt")), Quick);
        Assert.That(fit.Channel.ProcessFidelity(Channel.FromUnitary(Unitaries[gate])), Is.GreaterThan(0.999));
        Assert.That(
            fit.Warnings,
            Is.EqualTo(new[] { $"1 record was left out for having no shots: record {all.Length}." })
        );
    }

    [Test]
    public void ForestRecordsPutTheFirstListedQubitLeftmost(
        [ValueSource(nameof(GateNames))] string gate,
        [Values] bool isSic
    )
    {
        // forest-benchmarking prepares the SIC states with these rotations.
        static Matrix Turn(char axis, double angle) =>
            (Math.Cos(angle / 2) * Operator("I")) - (I * Math.Sin(angle / 2) * Operator($"{axis}"));
        var tilt =
            Turn('X', -Math.PI / 2) * Turn('Z', (2 * Math.Acos(1 / Math.Sqrt(3))) - Math.PI) * Turn('X', -Math.PI / 2);
        (string Name, Matrix State)[] states = isSic
            ?
            [
                .. new[]
                {
                    Identity(2),
                    tilt,
                    Turn('Z', -2 * Math.PI / 3) * tilt,
                    Turn('Z', 2 * Math.PI / 3) * tilt,
                }.Select((u, k) => ($"SIC{k}", Apply([u], Operator("H")))),
            ]
            : [.. "Z+ Z- X+ X- Y+ Y-".Split(' ').Zip("HVDARL".Select(letter => Operator($"{letter}")))];
        var records =
            from a in states
            from b in states
            from paulis in Words("IXYZ", 2)
            let terms = paulis == "II" ? "I" : $"{paulis[1]}3{paulis[0]}10".Replace("I3", "").Replace("I10", "")
            select new
            {
                type = "ExperimentResult",
                setting = $"{a.Name}_10 * {b.Name}_3→(-2+0j)*{terms}",
                expectation = -2 * Expectation([Unitaries[gate]], a.State.KroneckerProduct(b.State), Operator(paulis)),
                total_counts = 500,
            };
        string json = JsonSerializer.Serialize(records).Replace("\"total_counts\"", "\"std_err\":NaN,\"total_counts\"");
        Assert.That(
            Tomography
                .Reconstruct(TomographyData.Load(Write(json)), Quick)
                .Channel.ProcessFidelity(Channel.FromUnitary(Unitaries[gate])),
            Is.GreaterThan(0.999)
        );
    }

    [TestCase("prep,meas,counts,shots\nHV,RD,250,1000\n\"DR\",RD,\"1,5\",1000\n")]
    [TestCase(";H;V\nH;0,5;12\nD;1.234;3e2\n")]
    [TestCase("""[{"counts":{"0x1":3,"1 0":5},"shots":8,"metadata":{"p_idx":[0,3],"m_idx":[1,2],"clbits":[0,1]}}]""")]
    [TestCase("""[{"setting":"X+_0 * SIC2_1→(1+0j)*X0Z1","expectation":0.5,"total_counts":10}]""")]
    [TestCase(
        """{"formatVersion":1,"depolarizing":0.1,"successProbability":1,"""
            + """ "kraus":[{"real":[[1,0],[0,0]],"imag":[[0,0],[0,1]]}]}"""
    )]
    [TestCase("""{"rho":{"real":[[0.5,0],[0,0.5]]},"qubits":[{"thermal":0.01,"p1Given0":0.02,"p0Given1":0.03}]}""")]
    [TestCase("prep,basis,00,01,10,11\nHV,ZX,1,2,3,4\nDR,YY,5,,7,8\n")]
    [TestCase("in1 in2 basis outcome counts shots\n0 +i ZX 01 7 10\n0 +i ZX 11 3 10\n")]
    [TestCase("setting,expectation,std_err\nX+_1 * Z-_0→(2+0j)*Y0,1,0.2\n")]
    [TestCase("conf['NQubits']=1\nconf['Crosstalk']=[[0.9,0.1],[0.1,0.9]]\ntomo_input=np.array([[1,0,0,7,3,1,1j]])")]
    [TestCase(
        """{"measurement_states":{"R":[1,"1j"]},"data":[{"basis":["R"],"counts":[5]}],"crosstalk":[[1,0],[0,1]]}"""
    )]
    [TestCase(
        """[{"counts":{"01":7},"metadata":{"composite_index":[0],"composite_clbits":[[0,1]],"""
            + """ "composite_metadata":[{"m_idx":[0],"clbits":[1],"cond_clbits":[0]}]}}]"""
    )]
    [TestCase("""{"preparations":{"S":{"ket":[0.6,0.8]}},"qubits":[{"outcomes":{"H":{"matrix":[[1,0],[0,0]]}}}]}""")]
    [TestCase(
        """{"estimator":"robust","solver":"factored","device":"cpu","deviceName":"","options":{},"flagged":[0],"""
            + """ "corruption":[1],"status":"converged","solveSeconds":1,"warnings":[],"rho":[[1,0],[0,0]]}"""
    )]
    public void DamagedFilesGiveOnlyResultsOrClearErrors(string sample)
    {
        var random = new Random(1);
        var refused = 0;
        string[] pieces =
        [
            "",
            "\"",
            ",",
            ";",
            "\n",
            "[",
            "]",
            "{}",
            "-",
            "0",
            "9999999999",
            "1e999",
            "null",
            "\\ud800",
            "x",
            ".",
            "\0",
            "[]",
        ];
        Func<string, object>[] readers =
        [
            TomographyData.Load,
            Channel.Load,
            QuantumState.Load,
            SpamModel.Load,
            SettingLabels.Load,
            Plan.Load,
            path => Reconstruction.Load(path),
        ];
        for (int trial = 0; trial < 400; trial++)
        {
            string text = sample;
            for (int edits = random.Next(1, 3); edits > 0; edits--)
                text = random.Next(text.Length - 3) is var at
                    ? text[..at] + random.GetItems(pieces, 1)[0] + text[(at + random.Next(3))..]
                    : "";
            string path = Write(text);
            foreach (var read in readers)
            {
                try
                {
                    read(path);
                }
                catch (InvalidInputException error) when (error.Message.StartsWith(path, StringComparison.Ordinal))
                {
                    refused++;
                }
            }
        }

        Assert.That(refused, Is.InRange(400, (400 * readers.Length) - 1));
    }
}
