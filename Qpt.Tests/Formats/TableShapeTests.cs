using Qpt.Kernels;

namespace Qpt.Tests;

/// <summary>One experiment, written in each of the shapes that labs use.</summary>
public class TableShapeTests : WithFiles
{
    private static readonly string[] Shapes =
    [
        "wide",
        "long",
        "spaces",
        "workbook",
        "by qubit",
        "kets",
        "axes",
        "input",
    ];

    [Test]
    public void AHaarGateComesBack([ValueSource(nameof(Shapes))] string shape)
    {
        var unitary = RandomKraus(3, 1, 4)[0];
        Assert.That(
            Tomography
                .Reconstruct(Measure(shape, unitary, every: 29), Quick)
                .Channel.ProcessFidelity(Channel.FromUnitary(unitary)),
            Is.GreaterThan(0.995)
        );
    }

    [Test]
    public void TheFirstQubitIsLeftmost([ValueSource(nameof(Shapes))] string shape)
    {
        var data = Measure(shape, Operator("X").KroneckerProduct(Square(1, 0, 0, I)), every: 5);
        var fit = Tomography.Reconstruct(data, Quick);
        Assert.That(fit.Channel.ProcessFidelity(Gates.X.Tensor(Gates.S)), Is.GreaterThan(0.999));
        Assert.That((data.Circuits.Count, fit.Warnings.Count), Is.EqualTo((65, 0)));
    }

    [Test]
    public void UnmeasuredRowsAreCountedAndNotesIgnored()
    {
        var data = TomographyData.Load(
            Write(
                "prep,meas,counts,shots\nH,H,9,10\nH,V,,10\nV,H,NaN,10\nV,V,8,10\n\nMeasured on Tuesday, "
                    + "with the new laser\n"
            )
        );
        Assert.That(data.Rows.Select(row => row.Value), Is.EqualTo(new[] { 0.9, 0.8 }));
        Assert.That(data.Notes.Single().Message, Does.StartWith("2 lines were left out"));
    }

    [Test]
    public void ARefusalShowsTheColumnsAndAHeaderThatWorks() =>
        Assert.That(
            () => TomographyData.Load(Write("prep,meas,volts\nH,H,1")),
            Throws
                .TypeOf<InvalidInputException>()
                .With.Message.Match("'volts'.*none holds the numbers.*prep,meas,counts,shots")
        );

    [Test]
    public void AWorkbookOfSeveralTablesLetsTheUserPick()
    {
        File.WriteAllBytes(
            PathOf("a.xlsx"),
            Sheet.Workbook(("notes", "hello"), ("monday", "meas,counts\nH,1"), ("tuesday", "meas,counts\nH,2"))
        );
        AssertRefused(() => TomographyData.Load(PathOf("a.xlsx")), "1: monday; 2: tuesday");
        Assert.That(
            TomographyData.Load(PathOf("a.xlsx"), new() { Experiment = "Tuesday" }).Rows[0].Value,
            Is.EqualTo(2)
        );
    }

    [Test]
    public void AWorkbookThatWouldUnpackTooFarIsRefused()
    {
        byte[] bytes = Sheet.Workbook(("a", "meas,counts\nH,1"));

        // The unpacked size stands 24 bytes into an entry of the archive's directory.
        BitConverter.GetBytes(900_000_000).CopyTo(bytes, bytes.AsSpan().LastIndexOf("PK\x01\x02"u8) + 24);
        AssertRefused(() => TomographyData.Read(new MemoryStream(bytes), "a.xlsx"), "unpacks to more than 500 MB");
    }

    [Test]
    public void ADamagedWorkbookGivesOnlyResultsOrClearErrors()
    {
        var random = new Random(1);
        byte[] whole = Sheet.Workbook(("a", "prep,basis,0,1\nH,Z,9,1"));
        int refused = 0;
        for (int trial = 0; trial < 300; trial++)
        {
            byte[] bytes = [.. whole];
            bytes[random.Next(4, bytes.Length)] = (byte)random.Next(256);
            try
            {
                TomographyData.Read(new MemoryStream(bytes), "a.xlsx");
            }
            catch (InvalidInputException error) when (error.Message.StartsWith("a.xlsx", StringComparison.Ordinal))
            {
                refused++;
            }
        }

        Assert.That(refused, Is.InRange(100, 299));
    }

    private TomographyData Measure(string shape, Matrix unitary, int every)
    {
        int qubits = int.Log2(unitary.RowCount);
        string[] outcomes = Words("01", qubits);
        var circuits = Words("HVDARL", qubits)
            .SelectMany(input => Words("ZXY", qubits).Select(basis => (Input: input, Basis: basis)))
            .Where((_, index) => index % every == 0)
            .ToArray();
        static string Projector(string basis, string bits) =>
            string.Concat(basis.Zip(bits, (axis, bit) => "HVDARL"[(2 * "ZXY".IndexOf(axis)) + bit - '0']));
        double[] Counts((string Input, string Basis) circuit)
        {
            double[] counts = Array.ConvertAll(outcomes, bits =>
                Math.Round(
                    1e4 * Expectation([unitary], Operator(circuit.Input), Operator(Projector(circuit.Basis, bits)))
                )
            );
            counts[Array.IndexOf(counts, counts.Max())] += 1e4 - counts.Sum();
            return counts;
        }

        string Lines(string header, Func<string, string, string, double, string> line) =>
            string.Join(
                '\n',
                circuits
                    .SelectMany(circuit =>
                        outcomes.Zip(Counts(circuit), (bits, count) => line(circuit.Input, circuit.Basis, bits, count))
                    )
                    .Prepend(header)
            );
        string Rows(string header, Func<string, string> label) =>
            Lines(header, (input, basis, bits, count) =>
                $"{label(input)},{label(Projector(basis, bits))},{count},10000"
            );
        static Func<string, string> Named(string names, string gap) =>
            word => string.Join(gap, word.Select(letter => names.Split(' ')["HVDARL".IndexOf(letter)]));
        string Numbered(string name) => string.Join(',', Enumerable.Range(1, qubits).Select(qubit => name + qubit));
        string wide = string.Join(
            '\n',
            circuits
                .Select(circuit => $"{circuit.Input},{circuit.Basis},{string.Join(',', Counts(circuit))}")
                .Prepend($"prep,basis,{string.Join(',', outcomes)}")
        );
        string tall = Lines("prep,basis,outcome,counts", (input, basis, bits, count) =>
            $"{input},{basis},{bits},{count}"
        );
        return shape switch
        {
            "workbook" => TomographyData.Read(new MemoryStream(Sheet.Workbook(("counts", tall))), "data.xlsx"),
            "wide" => TomographyData.Load(Write(wide)),
            "long" => TomographyData.Load(Write(tall)),
            "spaces" => TomographyData.Load(Write(wide.Replace(",", "   "))),
            "by qubit" => TomographyData.Load(
                Write(Rows($"{Numbered("prep")},{Numbered("meas")},counts,shots", Named("H V D A R L", ",")))
            ),
            "kets" => TomographyData.Load(Write(Rows("prep,meas,counts,shots", Named("0 1 + - +i -i", " ")))),
            "axes" => TomographyData.Load(Write(Rows("prep,meas,counts,shots", Named("Z+ Z- X+ X- Y+ Y-", " ")))),
            _ => TomographyData.Load(Write(Rows("Input,Output,Coincidences,Trials", word => $"|{word}>"))),
        };
    }
}
