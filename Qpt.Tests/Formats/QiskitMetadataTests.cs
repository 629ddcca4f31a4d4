using System.Text.Json;

namespace Qpt.Tests;

/// <summary>What Qiskit saves beside the counts is used or named.</summary>
public class QiskitMetadataTests : WithFiles
{
    [Test]
    public void AKeyThatSplitsTheRecordsIsAScan()
    {
        string path = Records(index => $"\"amp\": 0.{4 + (index / 6)}");
        AssertRefused(() => TomographyData.Load(path), "(1: amp = 0.4; 2: amp = 0.5)");
        Assert.That(TomographyData.Load(path, new() { Experiment = "0.5" }).Rows[0].Value, Is.EqualTo(0.76));
        Assert.That(TomographyData.Load(path, new() { Experiment = "pooled" }).Circuits, Has.Count.EqualTo(12));
    }

    [Test]
    public void AnyOtherKeyThatVariesIsNamed() =>
        Assert.That(
            TomographyData.Load(Records(index => $"\"time\": {index}, \"fridge\": 2")).Notes.Single().Message,
            Does.Contain("\"time\"").And.Not.Contain("fridge")
        );

    [Test]
    public void RepeatsAreUsed()
    {
        var data = TomographyData.Load(Records(index => $"\"repeats\": {1 + (index / 6 * 3)}"));
        Assert.That((data.Rows[0].Repeats, data.Rows[^1].Repeats, data.Notes.Count), Is.EqualTo((1, 4, 0)));
    }

    [Test]
    public void RecordsMayFollowAComment()
    {
        string records = File.ReadAllText(Records(_ => "\"fridge\": 2"));
        Assert.That(TomographyData.Load(Write($"// Monday, run 2\r\n\r\n{records}")).Circuits, Has.Count.EqualTo(12));
    }

    [Test]
    public void QuasiProbabilitiesAreNotDividedByTheirShots()
    {
        string path = Write(
            """[{"counts": {"0": 0.75, "1": 0.25}, "shots": 400, "metadata": {"p_idx": [0], "m_idx": [0]}}]"""
        );
        Assert.That(TomographyData.Load(path).Rows.Select(row => row.Value), Is.EqualTo(new[] { 0.75, 0.25 }));
    }

    [TestCase("Operator", "", "")]
    [TestCase("Kraus", "[", "]")]
    public void AnEncodedGateIsATarget(string name, string open, string close)
    {
        // Its first qubit is the rightmost, so this is our CNOT.
        Channel
            .FromUnitary(Square(1, 0, 0, 0, 0, 0, 0, 1, 0, 0, 1, 0, 0, 1, 0, 0))
            .Save(PathOf("kraus.npy"), Representation.Kraus);
        string array = System
            .Text.Encoding.Latin1.GetString(File.ReadAllBytes(PathOf("kraus.npy")))
            .Replace("(1, 4, 4), }", "(4, 4), }   ");
        string data = JsonSerializer.Serialize(System.Text.Encoding.Latin1.GetBytes(array));
        string matrix = $$"""{"__type__": "ndarray", "__value__": {{data}} }""";
        string path = Write($$"""{"__class__": "{{name}}", "__value__": {"data": {{open}}{{matrix}}{{close}} } }""");
        Assert.That(Channel.Load(path).ProcessFidelity(Gates.Cnot), Is.EqualTo(1).Within(1e-12));
    }

    [TestCase(
        """{"component_metadata": [{"physical_qubits": [5, 7]}, {"m_qubits": [7, 5]}]}""",
        2,
        null,
        new[] { 0.2, 0.1 },
        false
    )]
    [TestCase(
        """{"component_metadata": [{"physical_qubits": [5, 7]}, {"m_qubits": [7]}]}""",
        1,
        null,
        new[] { 0.2 },
        false
    )]
    [TestCase(
        """{"component_metadata": [{"physical_qubits": [5, 7]}, {"m_qubits": [7, 6]}]}""",
        2,
        null,
        new double[0],
        true
    )]
    [TestCase("{}", 2, null, new[] { 0.1, 0.2 }, true)]
    [TestCase("{}", 1, new[] { 1 }, new[] { 0.2 }, false)]
    [TestCase("{}", 1, new[] { 7 }, null, false)]
    [TestCase("{}", 1, null, null, false)]
    public void ReadoutRecordsBelongToPhysicalQubits(
        string outline,
        int qubits,
        int[]? named,
        double[]? errors,
        bool isNoted
    )
    {
        static string Record(int index, string metadata, string counts) =>
            $$"""{"counts": { {{counts}} }, "metadata": {"composite_index": [{{index}}], """
            + $$""" "composite_metadata": [{ {{metadata}} }] } }""";
        string zeros = string.Join(',', new int[qubits]);
        string[] records =
        [
            Record(0, "\"state_label\": \"00\"", "\"00\": 70, \"01\": 10, \"10\": 20"),
            Record(0, "\"state_label\": \"11\"", "\"11\": 100"),
            Record(1, $"\"m_idx\": [{zeros}], \"p_idx\": [{zeros}]", "\"00\": 100"),
        ];
        TomographyData Load() =>
            TomographyData.Load(
                Write($$"""{"metadata": {{outline}}, "data": [{{string.Join(',', records)}}]}"""),
                new() { MeasuredQubits = named }
            );
        if (errors is null)
        {
            AssertRefused(() => Load(), "--measured-qubits");
            return;
        }

        Assert.That(Load().Calibration?.Qubits.Select(qubit => qubit.P1Given0) ?? [], Is.EqualTo(errors));
        Assert.That(Load().Notes, Has.Count.EqualTo(isNoted ? 1 : 0));
    }

    /// <summary>Six settings, twice over, with more in their metadata.</summary>
    private string Records(Func<int, string> more)
    {
        var records = Enumerable
            .Range(0, 12)
            .Select(index =>
                $$"""{"counts": {"0": {{70 + index}}, "1": {{30 - index}} }, "metadata": """
                + $$"""{"p_idx": [{{index % 2}}], "m_idx": [{{index % 3}}], {{more(index)}} } }"""
            );
        return Write($"[{string.Join(',', records)}]");
    }
}
