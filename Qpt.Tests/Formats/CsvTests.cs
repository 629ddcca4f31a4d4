using System.Text;
using Qpt.Kernels;
using Qpt.Runtime;

namespace Qpt.Tests;

public class CsvTests : WithFiles
{
    private const string Clean = "prep,meas,value,shots\nHV,RD,0.25,1000\nHV,AL,-1.125,1000\nDR,RD,0.5,1000\n";

    [TestCase(
        "Run 7, ünï\r\n\r\n Shots ; VALUE ;note; "
            + "Meas;Prep\r\n1000;0,25;a;rd;hv\r\n;;;;\r\n1.000;-1,125;\"x;\ny\";AL;HV\r\n1 000; 0,5 ;;R D;DR"
    )]
    [TestCase(
        "sep=\t\rprep\tmeas\tcounts\tshots\t\rHV\tRD\t250\t1e3\t\rHV\tAL\t-1125\t1000\t\rDR\tRD\t500.0\t1000\t\r"
    )]
    [TestCase(
        "\"prep\",\"meas\",\"value\",\"shots\"\n\"HV\",\"RD\",\"0,25\",1000\n# a note\n"
            + "prep,meas,value,shots\nHV, AL, \"−1,125\",1000\nDR,RD,50%,1000\n"
    )]
    [TestCase(
        "[run 5]\n,prep,meas,counts,shots,value\n0,HV,RD,250,\"1,000\",0.25\n"
            + "1,HV,AL,-1125,1000,-1.125\n2,DR,RD,500,1000,\n"
    )]
    [TestCase(
        "prep,meas,value,shots\n,,(frequency),(trials)\nHV,RD,0.25,1000\nHV,AL,-1.125,1000\n"
            + "DR,RD,0.5,1000\nTotal,,,3000"
    )]
    [TestCase("prep;meas;counts;shots\nHV;RD;250;1.000\nHV;AL;-1.125;1.000\nDR;RD;500;1.000")]
    public void AnOrdinarySaveReadsAsTheCleanFile(string text) =>
        Assert.That(Read(Write(text)), Is.EqualTo(Read(Write(Clean))));

    [Test]
    public void EveryEncodingReads()
    {
        Encoding[] encodings =
        [
            Encoding.UTF8,
            Encoding.Unicode,
            Encoding.BigEndianUnicode,
            new UnicodeEncoding(false, false),
            CodePagesEncodingProvider.Instance.GetEncoding(1252)!,
        ];
        Assert.That(
            encodings.Select(encoding => Read(Write("Messung für 5 µs €\n" + Clean, encoding: encoding))),
            Is.All.EqualTo(Read(Write(Clean)))
        );
    }

    [Test]
    public void AGridHoldsFrequenciesOrCounts()
    {
        Assert.That(
            Read(Write("title\n;RD;AL\nHV;0,25;-1,125\nDR;0,5;\n")),
            Is.EqualTo(Read(Write(Clean.Replace(",shots", "").Replace(",1000", ""))))
        );
        var scientific = TomographyData.Load(Write(",H,V\nH,1.5e+03,3.0e+00\nV,0.0e+00,1.2e+03\n"));
        Assert.That((scientific.ValuesAreCounts, scientific.Rows[0].Value), Is.EqualTo((true, 1500.0)));
        Assert.That(
            TomographyData.Load(Write(",H,V\nH,9.5e-01,3.0e-03\nV,0.0e+00,1.0e+00\n")).ValuesAreCounts,
            Is.False
        );
        Assert.That(TomographyData.Load(Write("prep\\meas,H,V\nH,950,3\nV,0,1020\n")).ValuesAreCounts, Is.True);
    }

    [TestCase("system,ancilla,counts,shots\nXY,ZI,750,1000", Scheme.Choi, "XY ⊗ ZI 0.5 1000")]
    [TestCase("pauli,value\nXYZ,-0.5", Scheme.State, "XYZ -0.5 ")]
    [TestCase("meas,counts\nHD,12", Scheme.State, "HD 12 ")]
    public void TheHeaderDecidesTheSchemeAndSavingKeepsIt(string text, Scheme scheme, string row)
    {
        var data = TomographyData.Load(Write(text));
        data.Save(PathOf("saved.csv"));
        Assert.That((data.Scheme, Read(PathOf("saved.csv"))), Is.EqualTo((scheme, row)));
    }

    [TestCase("", "empty")]
    [TestCase("prep,meas,value\n", "no data rows")]
    [TestCase("HH,HV,0.5\n", "line 1: No usable header")]
    [TestCase("prep,meas,value\nHH,HV,0.5\n\nHQ,HV,0.5", "line 4: Unknown letter 'Q'")]
    [TestCase("prep,meas,value\nHH,HV,0.5\nHHH,HVV,0.5", "line 3: 'HVV' has 3 qubits, but the first row has 2")]
    [TestCase("prep,meas,value\nHH,HV,0,5", "line 2: The row has 4 cells")]
    [TestCase("prep,meas,value\nHH,HV", "line 2: There are no data rows")]
    [TestCase("prep,meas,value\nHH,HV,many", "line 2: The value cell holds 'many'")]
    [TestCase("prep,meas,counts,shots\nHH,HV,5,0", "line 2: The number of shots must be above zero")]
    [TestCase("prep,meas,value\nHHHHHHH,HHHHHHH,1", "the limit for a channel is 6")]
    [TestCase("prep;meas;counts\nHH;HV;1.234", "ambiguous")]
    [TestCase("source,meas,value\nHH,HV,0.5", "looks like input states")]
    [TestCase("prep,meas,value,value\nHH,HV,0.5,0.6", "two value columns")]
    [TestCase("prep,meas,value,note\nHH,HV,0.5,\"oops\nHH,HH,0.5,\n", "line 2: A quotation mark is never closed")]
    [TestCase("prep,meas,counts,shots,value\nHH,HV,5,10,0.7", "does not agree")]
    [TestCase("meas/prep,H,V\nH,1,0", "projectors run down")]
    public void BadInputNamesTheFileLineAndCause(string text, string cause)
    {
        AssertRefused(() => TomographyData.Load(Write(text)), cause);
        AssertRefused(() => TomographyData.Load(Write(text)), "data.csv");
    }

    [Test]
    public void LimitsRefuseQuickly()
    {
        AssertRefused(
            () => TomographyData.Load(Write(Clean + new string('x', Limits.LineLength + 1))),
            "line 5: The line is longer"
        );
        AssertRefused(() => TomographyData.Load(Write(new string('[', 100) + new string(']', 100))), "depth");
    }

    [Test]
    public void EverySampleFileSurvivesBeingSavedAgain()
    {
        foreach (
            string path in Directory
                .GetFiles(Shared("data"), "data.csv", SearchOption.AllDirectories)
                .Concat(Directory.GetFiles(Shared("problems"), "*.csv"))
        )
        {
            string german =
                "Übersicht\r\n"
                + File.ReadAllText(path)
                    .Replace(',', ';')
                    .Replace('.', ',')
                    .ToLowerInvariant()
                    .ReplaceLineEndings("\r\n");
            Assert.That(Read(Write(german, encoding: Encoding.Latin1)), Is.EqualTo(Read(path)), path);
            string tabbed = string.Join(
                "\n\n",
                File.ReadLines(path)
                    .Select(
                        (line, index) =>
                            string.Join(" \t ", line.Split(',').Reverse().Append(index == 0 ? "remark" : "ok"))
                    )
            );
            Assert.That(
                new[] { Encoding.Unicode, Encoding.UTF8 }.Select(encoding => Read(Write(tabbed, encoding: encoding))),
                Is.All.EqualTo(Read(path)),
                path
            );
        }
    }

    [Test]
    public void TheWavePlatesDataReadsTheSameAsAGrid()
    {
        string path = Shared("data/olomouc-waveplate-1q/data.csv");
        var rows = TomographyData.Load(path).Rows.GroupBy(row => row.Preparation!.Label).ToArray();
        string header = string.Concat(rows[0].Select(row => $",{row.Outcome}"));
        Assert.That(
            Read(
                Write(
                    string.Join(
                        '\n',
                        rows.Select(line => line.Key + string.Concat(line.Select(row => $",{row.Value}")))
                            .Prepend(header)
                    )
                )
            ),
            Is.EqualTo(Read(path))
        );
    }

    private static string Read(string path) =>
        string.Join('|', TomographyData.Load(path).Rows.Select(row => $"{row.Label} {row.Value} {row.Shots}"));
}
