using System.Text.Json;
using Qpt.Numerics;

namespace Qpt.Tests;

/// <summary>The wrappings of other tools' records.</summary>
public class RecordTests : WithFiles
{
    private const string Parallel = """
        [{"counts": {"01": 7, "11": 3}, "shots": 10, "metadata": {"composite_index": [0, 1],
          "composite_clbits": [[0], [1]],
          "composite_metadata": [{"p_idx": [0], "m_idx": [0]}, {"p_idx": [1], "m_idx": [2]}]}}]
        """;

    [Test]
    public void ParallelExperimentsAreListedAndPicked()
    {
        AssertRefused(() => TomographyData.Load(Write(Parallel)), "2 experiments");
        Assert.That(Rows(Parallel, new() { Experiment = "1" }), Is.EqualTo("H → H 0|H → V 1"));
        Assert.That(Rows(Parallel, new() { Experiment = "2" }), Is.EqualTo("V → R 0.7|V → L 0.3"));
    }

    [Test]
    public void ConditionalBitsSplitTheShots()
    {
        const string Heralded = """
            [{"counts": {"00": 4, "01": 1, "11": 5}, "shots": 10,
              "metadata": {"p_idx": [0], "m_idx": [0], "clbits": [1], "cond_clbits": [0]}}]
            """;
        AssertRefused(() => TomographyData.Load(Write(Heralded)), "conditional bits 1");
        Assert.That(Rows(Heralded, new() { Experiment = "1" }), Is.EqualTo("H → H 1|H → V 0"));
    }

    [Test]
    public void AStrayIndexDoesNotChangeTheBasisButTheUserCan()
    {
        string json = JsonSerializer.Serialize(
            Enumerable
                .Repeat(3, 30)
                .Append(5)
                .Select(index => new
                {
                    counts = new Dictionary<string, int> { ["0"] = 1 },
                    metadata = new { p_idx = new[] { index }, m_idx = new[] { 0 } },
                })
        );
        Assert.That(Rows(json, new()), Does.StartWith("R → H").And.Not.Contain("L"));
        Assert.That(Rows(json, new() { InputBasis = InputBasis.Pauli6 }), Does.StartWith("A → H").And.Contain("L → H"));
    }

    [Test]
    public void ForestsTableKeepsItsErrors()
    {
        var row = TomographyData
            .Load(Write("setting,expectation,std_err,total_counts\nX+_1 * Z-_0→(2+0j)*Y0,1,0.2,500"))
            .Rows[0];
        Assert.That((row.Label, row.Value, row.StandardError), Is.EqualTo(("DV → IY", 0.5, 0.1)));
    }

    [Test]
    public void KwiatCountsLoseTheirAccidentalsAndKeepTheirExposure()
    {
        const string Json = """
            {"coincidence_window": [5], "measurement_states": {"H": [1, 0], "R": [1, "1j"]},
             "data": [{"basis": ["H", "R"], "integration_time": 1, "counts": [100000, 200000, 900]},
                      {"basis": ["H", "H"], "integration_time": 2, "counts": [0, 0, 50]}]}
            """;
        const string Text = """
            conf['NQubits'] = 2
            conf['Window'] = 5
            conf['DoAccidentalCorrection'] = 'yes'
            tomo_input = np.array([[1, 100000, 200000, 900, 1, 0, 0.7071, 0.7071j], [2, 0, 0, 50, 1, 0, 1, 0]])
            """;
        foreach (var data in new[] { Json, Text }.Select(text => TomographyData.Load(Write(text))))
        {
            Assert.That(data.Rows.Select(row => row.Value), Is.EqualTo(new[] { 800, 50 }).Within(1e-9));
            AssertClose(data.Rows[0].Outcome.Matrix().ToMathNet(), Operator("HR") / 2);
        }

        AssertRefused(() => TomographyData.Load(Write("tomo_input = __import__('os').getpid()")), "parsed, never run");
    }

    [TestCase("", 1)]
    [TestCase("conf['DoAccidentalCorrection'] = 0\t# off", 0)]
    public void KwiatTextKeepsItsAccidentalsUnlessAsked(string line, int notes)
    {
        var data = TomographyData.Load(
            Write($"conf['Window'] = 5\n{line}\ntomo_input = [[1, 100000, 200000, 900, 1, 0, 1, 0]]")
        );
        Assert.That(data.Rows[0].Value, Is.EqualTo(900));
        Assert.That(data.Notes.Count(note => note.Message.Contains("not subtracted")), Is.EqualTo(notes));
    }

    [TestCase("""{"monday": [A, B], "tuesday": [C, B]}""", "1: monday; 2: tuesday; 3: all lists pooled")]
    [TestCase("""[{"data": [A, B]}, {"data": [C, B]}]""", "1: 1/data; 2: 2/data")]
    public void ListsThatRepeatEachOthersSettingsAreSeparateExperiments(string layout, string listed)
    {
        AssertRefused(() => TomographyData.Load(Write(Records(layout))), listed);
        Assert.That(Rows(Records(layout), new() { Experiment = "2" }), Does.StartWith("H 0|V 1|D"));
        Assert.That(Rows(Records(layout), new() { Experiment = "3" }).Split('|'), Has.Length.EqualTo(8));
    }

    [Test]
    public void TheJobsOfOneExperimentAreJoinedAndAStrayRecordIsCounted()
    {
        var data = TomographyData.Load(
            Write(Records("""[{"results": [A, C, {"counts": {}}]}, {"results": [B, B]}]"""))
        );
        Assert.That(data.Rows, Has.Count.EqualTo(8));
        Assert.That(data.Notes.Single().Message, Does.Contain("no m_idx").And.Contain("record 3"));
        Assert.That(Rows(Records("""{"setting": "cold", "results": [A]}"""), new()), Is.EqualTo("H 1|V 0"));
    }

    [Test]
    public void ForestsListsAreSeparateToo()
    {
        const string List = """
            [{"setting": "Z+_0→(1+0j)*Z0", "expectation": 1}, {"setting": "Z+_0→(1+0j)*X0", "expectation": 0}]
            """;
        AssertRefused(() => TomographyData.Load(Write($$"""{"old": {{List}}, "new": {{List}} }""")), "2: new, qubit 0");
        AssertRefused(() => TomographyData.Load(Write(List[..^1] + """, {"setting": null}]""")), "record 3");
    }

    [TestCase(0, true)]
    [TestCase(5, false)]
    public void OnlyTheSameQubitsReadoutIsTakenOut(int qubit, bool isUsed)
    {
        static string Record(int index, int qubit, string bit, string metadata) =>
            $$$"""
                {"counts": {"{{{bit}}}": 9}, "metadata": {"composite_index": [{{{index}}}], "composite_clbits": [[0]],
                 "composite_qubits": [[{{{qubit}}}]], "composite_metadata": [{ {{{metadata}}} }]}}
                """;
        string[] records =
        [
            Record(0, qubit, "0", "\"state_label\": \"0\""),
            Record(0, qubit, "1", "\"state_label\": \"1\""),
            Record(1, 0, "0", "\"m_idx\": [0]"),
        ];
        var data = TomographyData.Load(Write($"[{string.Join(',', records)}]"));
        Assert.That(data.Calibration is not null, Is.EqualTo(isUsed));
        if (isUsed)
            AssertRefused(() => data.Save(PathOf("copy.csv")), "readout calibration");
    }

    [Test]
    public void RegistersGoByTheirListedOrder()
    {
        static object Register(byte bit)
        {
            using var packed = new MemoryStream();
            using (
                var zip = new System.IO.Compression.ZLibStream(packed, System.IO.Compression.CompressionLevel.Fastest)
            )
            {
                byte[] header = [.. "{'descr': '|u1', 'fortran_order': False, 'shape': (1, 1), }\n"u8];
                zip.Write([0x93, .. "NUMPY"u8, 1, 0, (byte)header.Length, 0, .. header, bit]);
            }

            return new { array = Convert.ToBase64String(packed.ToArray()), num_bits = 1 };
        }

        var data = new { field_names = new[] { "mid", "end" }, fields = new { end = Register(1), mid = Register(0) } };
        var metadata = new { m_idx = new[] { 0 }, clbits = new[] { 1 } };
        Assert.That(Rows(JsonSerializer.Serialize(new { data, metadata }), new()), Is.EqualTo("H 0|V 1"));
    }

    [Test]
    public void TwoDetectorsAQubitGiveEveryOutcome()
    {
        const string Text = """
            conf['NQubits'] = 1
            conf['Efficiency'] = [1, 0.5]
            conf['Crosstalk'] = [[0.9, 0.1], [0.1, 0.9]]
            tomo_input = [[1, 0, 0, 70, 30, 1, 1]]
            """;
        var rows = TomographyData.Load(Write(Text)).Rows;
        Assert.That(rows.Select(row => row.Value), Is.EqualTo(new[] { 70, 30 }));
        AssertClose(rows[1].Outcome.Matrix().ToMathNet(), (0.45 * Operator("A")) + (0.05 * Operator("D")));
    }

    [Test]
    public void TheKwiatTextsLastWordCountsAndItsNeighbourFillsTheGaps()
    {
        Write("conf['Efficiency'] = [1, 0.5]\nconf['NQubits'] = 7", "bell_conf.txt");
        string data = Write(
            "conf['NQubits'] = 2\nconf['NQubits'] = 1\ntomo_input = np.array([[1, 0, 0, 70, 30, 1, 0]], dtype=complex)",
            "bell_data.txt"
        );
        AssertClose(TomographyData.Load(data).Rows[1].Outcome.Matrix().ToMathNet(), Operator("V") / 2);
    }

    [TestCase("aer-result.json", "h", 1, 0.01)]
    [TestCase("experiment-encoder.json", "h", 1, 0.01)]
    [TestCase("runtime-encoder.json", "h", 1, 0.01)]
    [TestCase("mitigated.json", "h", 1, 0.01)]
    [TestCase("million-shots.json", "h", 0.925, 0.001)]
    [TestCase("forest-order.json", "cnot", 1, 0.01)]
    [TestCase("per-qubit-merged.csv", "cnot", 0.97, 0.01)]
    [TestCase("grid-no-corner.csv", "cnot", 0.97, 0.01)]
    [TestCase("grid-total.csv", "cnot", 0.97, 0.01)]
    public void TheReferenceCasesGiveTheirFidelities(string file, string target, double fidelity, double within) =>
        Assert.That(
            Reconstruct(Shared($"cases/{file}"), "--target", target).GetProperty("processFidelity").GetDouble(),
            Is.EqualTo(fidelity).Within(within)
        );

    /// <summary>A and C are Z measurements that give 0 and 1, and B is an X measurement.</summary>
    private static string Records(string layout) =>
        layout
            .Replace("A", """{"counts": {"0": 9}, "metadata": {"m_idx": [0]}}""")
            .Replace("B", """{"counts": {"0": 9}, "metadata": {"m_idx": [1]}}""")
            .Replace("C", """{"counts": {"1": 9}, "metadata": {"m_idx": [0]}}""");

    private string Rows(string text, ReadOptions options) =>
        string.Join('|', TomographyData.Load(Write(text), options).Rows.Select(row => $"{row.Label} {row.Value}"));
}
