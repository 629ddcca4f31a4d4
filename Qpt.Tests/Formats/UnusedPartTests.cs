namespace Qpt.Tests;

/// <summary>Each column and key is used or named, and counts that are no independent shots are told apart.</summary>
public class UnusedPartTests : WithFiles
{
    private const string Wide = "prep,basis,0,1\nH,Z,970,30\nD,X,940,60\nR,Y,900,100\nV,X,480,520";

    [Test]
    public void AnyFurtherColumnIsNamed()
    {
        var random = new Random(1);
        string[] tables =
        [
            Wide,
            "prep,meas,counts,shots\nH,H,97,100\nD,A,3,100\nH,H,95,100\nD,A,8,100",
            "prep,basis,outcome,counts\nH,Z,0,9\nH,Z,1,1\nV,X,0,4\nV,X,1,7",
            "meas,counts\nH,500\nV,20\nD,260\nR,240",
        ];
        string[] names =
        [
            "amplitude",
            "valid",
            "leaked",
            "n_other",
            "background",
            "run",
            "T (mK)",
            "total counts",
            "p",
            "phase 2",
            "cycles",
            "gate",
            "singles",
        ];
        Func<int, string>[] kinds =
        [
            _ => $"{random.Next(2) == 0}",
            _ => $"{random.Next(1000)}",
            _ => $"0.{random.Next(3)}",
            row => $"{row % 2}",
            row => $"job{row}",
            row => row == 1 ? "odd" : "",
            _ => "7.5",
        ];
        for (int run = 0; run < 300; run++)
        {
            var (table, name, kind) = (
                tables[run % tables.Length],
                names[random.Next(names.Length)],
                kinds[random.Next(kinds.Length)]
            );
            int place = random.Next(table.Split('\n')[0].Count(',') + 2);
            string With(string line, int row) =>
                string.Join(
                    ',',
                    line.Split(',').Take(place).Append(row == 0 ? name : kind(row)).Concat(line.Split(',').Skip(place))
                );
            string text = string.Join('\n', table.Split('\n').Select(With));
            try
            {
                var data = TomographyData.Load(Write(text));
                bool isUsed = !data.Rows.SequenceEqual(TomographyData.Load(Write(table)).Rows);
                Assert.That(isUsed || data.Notes.Any(note => note.Message.Contains($"'{name}'")), text);
            }
            catch (InvalidInputException error)
            {
                // These two names have a meaning, so their columns are read, and may be at fault.
                Assert.That(name is "p" or "total counts" || error.Message.Contains(name), $"{error.Message}\n{text}");
            }
        }
    }

    [Test]
    public void AScanIsListedPickedOrFittedWhole()
    {
        var lines =
            from angle in new[] { 0.4, 0, -0.2 }
            let gate = Gates.S.Then(Gates.Rotation(1, 0, 0, angle))
            from row in Simulation
                .Run(
                    gate,
                    new()
                    {
                        Configurations = 18,
                        Circuits = true,
                        Corrupted = 0,
                        Shots = 100_000,
                    }
                )
                .Data.Rows
            select FormattableString.Invariant($"{angle},{row.Preparation},{row.Outcome},{row.Value},{row.Shots}");
        string path = Write($"a<b,prep,meas,value,shots\n{string.Join('\n', lines)}");

        AssertRefused(() => TomographyData.Load(path), "3 experiments (1: a<b = 0.4; 2: a<b = 0; 3: a<b = -0.2)");
        Assert.That(
            "3 -0.2 a<b=0"
                .Split(' ')
                .Select(wanted => TomographyData.Load(path, new() { Experiment = wanted }).Experiment),
            Is.EqualTo(new[] { "a<b = -0.2", "a<b = -0.2", "a<b = 0" })
        );
        Assert.That(TomographyData.Load(path, new() { Experiment = "pooled" }).Circuits, Has.Count.GreaterThan(36));

        var all = Reconstruct(
            path,
            "--experiment",
            "all",
            "--target",
            "s",
            "--draws",
            "0",
            "--report",
            PathOf("scan.html")
        );
        Assert.That(
            all.EnumerateArray().Select(result => result.GetProperty("processFidelity").GetDouble()),
            Is.EqualTo(new[] { Math.Pow(Math.Cos(0.2), 2), 1, Math.Pow(Math.Cos(0.1), 2) }).Within(0.002)
        );
        Assert.That(File.ReadAllText(PathOf("scan.html")), Does.Contain(">a&lt;b</text>").And.Not.Contain("a<b"));
        Assert.That(Reconstruction.LoadAll(PathOf("result.json")), Has.Count.EqualTo(3));
    }

    [TestCase("length", "40", "48")]
    [TestCase("power", "-3", "0")]
    [TestCase("frequency", "4.91", "4.92")]
    [TestCase("note", "", "retuned")]
    public void AScanMayHaveAnyName(string name, string first, string second)
    {
        var lines =
            from value in new[] { (Text: first, Count: 900), (Text: second, Count: 800) }
            from setting in "H,Z D,X R,Y".Split(' ')
            select $"{setting},{value.Count},{1000 - value.Count},{value.Text}";
        var all = TomographyData.LoadAll(Write($"prep,basis,0,1,{name}\n{string.Join('\n', lines)}"));
        Assert.That(all.Select(data => data.Rows[0].Value), Is.EqualTo(new[] { 0.9, 0.8 }));
    }

    [Test]
    public void WhatACalibrationLeavesOutIsSaid([Values("0", "20")] string draws)
    {
        string idle = Write("prep,basis,0,1,mK\nH,Z,99,1,11\nV,Z,3,97,12\nD,X,98,2,14\nA,X,4,96,13", "idle.csv");
        Assert.That(
            Qpt("reconstruct", Write(Wide), "--calibration", idle, "--draws", draws).Error,
            Does.Contain("In the calibration: The column 'mK' was ignored")
        );
    }

    [TestCase("\"leakage\": 0.1", "leakage")]
    [TestCase("\"qubits\": [3]", "qubits")]
    public void AKnownKeyWithAnotherMeaningIsNamed(string pair, string key) =>
        Assert.That(
            Channel.Load(Write($$"""{"unitary": [[0, 1], [1, 0]], {{pair}} }""")).Warnings.Single(),
            Does.Contain($"\"{key}\"")
        );

    [Test]
    public void ATrueOrFalseColumnSplitsAndATimeDoesNot()
    {
        AssertRefused(
            () => TomographyData.Load(Write("prep,basis,0,1,ok\nH,Z,9,1,TRUE\nV,Z,2,8,false\nD,X,7,3,true")),
            "(1: ok = TRUE; 2: ok = false)"
        );
        var timed = TomographyData.Load(
            Write(",prep,basis,0,1,time\n0,H,Z,9,1,5\n1,V,Z,2,8,6\n2,H,Z,8,2,7\n3,V,Z,1,9,8")
        );
        Assert.That(timed.Notes.Single().Message, Does.StartWith("The column 'time' was ignored"));
    }

    [TestCase("prep,basis,repetitions,0,1\nH,Z,1,970,30\nH,Z,8,800,200")]
    [TestCase("prep,meas,reps,value\nH,H,2,0.97\nH,H,16,0.713")]
    public void RepetitionsThatCannotBeShotsAreRefused(string text) =>
        AssertRefused(() => TomographyData.Load(Write(text)), "name it repeats");

    [Test]
    public void ADashIsAUnit() =>
        Assert.That(
            TomographyData.Load(Write("prep,meas,value,shots\n,,-,[-]\nH,H,0.5,10")).Rows,
            Has.Count.EqualTo(1)
        );

    [TestCase("\nH,Z,970,30\nD,X,940,60\nR,Y,900,100\nV,X,480,520", 4, true)]
    [TestCase("\nV,Z,0,1000\nH,Z,970,30\nD,X,940,60\nR,Y,900,100\nV,X,480,520\nV,Z,0,1000", 5, true)]
    [TestCase("\nH,Z,968,32\nD,X,940,60\nR,Y,911,89\nV,X,500,500", 8, false)]
    [TestCase("\nV,Z,0,1000\nV,Z,0,1000\nV,Z,0,1000", 7, false)]
    public void PastedRowsCountOnceAndHonestRepeatsAdd(string more, int circuits, bool isPasted)
    {
        var data = TomographyData.Load(Write(Wide + more));
        Assert.That(
            (data.Circuits.Count, data.Notes.Any(note => note.Code == "duplicates")),
            Is.EqualTo((circuits, isPasted))
        );
    }

    [Test]
    public void ManyHonestRepeatsOfFewShotsAllStay()
    {
        var random = new Random(1);
        var lines = Enumerable
            .Range(0, 400)
            .Select(_ => $"H,D,{Enumerable.Range(0, 30).Count(_ => random.Next(2) == 0)},30");
        Assert.That(
            TomographyData.Load(Write($"prep,meas,counts,shots\n{string.Join('\n', lines)}")).Rows,
            Has.Count.EqualTo(400)
        );
    }

    [TestCase("H,Z,970.4,29.6\nD,X,940.2,59.8\nR,Y,900.7,99.3", true)]
    [TestCase("H,Z,1003,-3\nD,X,1001,-1\nR,Y,1006,-6", true)]
    [TestCase("H,Z,1003,-3\nD,X,940,60\nR,Y,1006,-6", true)]
    [TestCase("H,Z,1003,-3\nD,X,940.5,60\nR,Y,1600,-600", false)]
    public void CorrectedCountsLoseTheirShots(string lines, bool isMitigated)
    {
        var data = TomographyData.Load(Write($"prep,basis,0,1\n{lines}"));
        Assert.That(
            (data.Rows[0].Shots is null, data.Notes.Any(note => note.Code == "mitigated")),
            Is.EqualTo((isMitigated, isMitigated))
        );
    }

    [Test]
    public void OurOwnFilesNameTheirUnusedKeys()
    {
        string gate = Write(
            """{"unitary": [[0, 1], [1, 0]], "conventoin": "qiskit", "chi": [[1]], "comment": "x"}""",
            "gate.json"
        );
        string spam = Write(
            """{"qubits": [{"thermal": 0, "p1Given0": 0, "p0Given1": 0, "p2Given1": 0.1}], "crosstalk": 1}""",
            "spam.json"
        );
        var (_, _, error) = Qpt("reconstruct", Write(Wide), "--target", gate, "--spam", spam, "--draws", "0");
        Assert.That(
            error,
            Does.Contain("keys \"conventoin\", \"chi\" were")
                .And.Contain("\"p2Given1\"")
                .And.Contain("\"crosstalk\"")
                .And.Not.Contain("comment")
        );
        Assert.That(
            QuantumState.Load(Write("""{"rho": [[1, 0], [0, 0]], "order": "little"}""")).Warnings.Single(),
            Does.Contain("\"order\"")
        );
        AssertRefused(
            () => SettingLabels.Load(Write("""{"outcomes": {"R": {"ket": {"real": [1, 0], "imaginary": [0, 1]}}}}""")),
            "\"imaginary\""
        );
    }

    [Test]
    public void AConventionMayHaveCapitals()
    {
        string path = Write("""{"convention": "Qiskit", "rho": [[0,0,0,0],[0,0,0,0],[0,0,1,0],[0,0,0,0]]}""");
        Assert.That(QuantumState.Load(path).Fidelity(QuantumState.Named("HV")), Is.EqualTo(1).Within(1e-12));
    }

    [Test]
    public void AStateFollowsItsConvention()
    {
        Qpt(
            "convert",
            Write("""{"rho": [[0,0,0,0],[0,1,0,0],[0,0,0,0],[0,0,0,0]]}""", "hv.json"),
            "--convention",
            "qiskit",
            "--out",
            PathOf("theirs.json")
        );
        Assert.That(
            ReadJson("theirs.json").GetProperty("rho").GetProperty("real")[2][2].GetDouble(),
            Is.EqualTo(1).Within(1e-12)
        );
        Assert.That(
            QuantumState.Load(PathOf("theirs.json")).Fidelity(QuantumState.Named("HV")),
            Is.EqualTo(1).Within(1e-12)
        );
    }

    [TestCase("\u0080\u0004\u0095abc", "pickle")]
    [TestCase("(lp0\n(dp1", "pickle")]
    [TestCase("[{'counts': {'0': 5}, 'metadata': None}]", "printed form")]
    [TestCase("Operator([[1.+0.j, 0.+0.j]])", "printed form")]
    public void PythonsOwnFormsAreRefusedWithHowToSaveThem(string text, string cause)
    {
        string path = Write(text, "data", System.Text.Encoding.Latin1);
        AssertRefused(() => TomographyData.Load(path), cause);
        AssertRefused(() => Channel.Load(path), "json.dump");
    }

    [TestCase("scan-column.csv", "cz", "--experiment 2", 0.996, null)]
    [TestCase("valid-column.csv", "cnot", "--experiment true", 0.97, null)]
    [TestCase("three-levels.csv", "cz", "--draws 100", 0.9745, null)]
    [TestCase("pasted-four-times.csv", "cnot", "", 0.97, "duplicates")]
    [TestCase("already-mitigated.json", "cz", "", 0.99, "mitigated")]
    [TestCase("mitigated-permuted.json", "gate-2q.json", "", 0.9776, null)]
    [TestCase("mitigated-subset.json", "gate-1q.json", "", 0.9825, null)]
    [TestCase("sic-inputs.json", "gate-1q.json", "--draws 0", double.NaN, "assumption")]
    [TestCase("sic-inputs.json", "gate-1q.json", "--input-basis sic", 0.9825, null)]
    [TestCase("state-counts.json", "state-qiskit-order.json", "", 0.994, null)]
    [TestCase("units-row.csv", "cnot", "", 0.97, null)]
    [TestCase("mildly-bad.csv", "cnot", "", double.NaN, "twoGroups")]
    [TestCase("weak-detector.csv", "cnot", "", double.NaN, "excessNoise")]
    [TestCase("drifting.csv", "cnot", "", double.NaN, "drift")]
    [TestCase("five-shots.csv", "cnot", "", 0.9, null)]
    public void ASampleFileGivesItsRightAnswer(string name, string target, string flags, double right, string? code)
    {
        string[] given =
        [
            "--target",
            target.Contains('.') ? Shared($"cases/open/{target}") : target,
            .. flags.Split(' ', StringSplitOptions.RemoveEmptyEntries),
        ];
        var result = Reconstruct(Shared($"cases/open/{name}"), given);
        Assert.That(
            result
                .GetProperty("diagnostics")
                .EnumerateArray()
                .Select(each => each.GetProperty("code").GetString())
                .FirstOrDefault(),
            Is.EqualTo(code)
        );
        if (!double.IsNaN(right))
            Assert.That(
                right,
                Is.InRange(Numbers(result, "fidelityInterval")[0], Numbers(result, "fidelityInterval")[1])
            );
    }
}
