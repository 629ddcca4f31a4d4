namespace Qpt.Tests;

/// <summary>Where a table stands in its file, and what its header says of its numbers.</summary>
public class TableLayoutTests : WithFiles
{
    [TestCase(",,H,V\n,H,9,1\n,V,2,8")]
    [TestCase("My gate\n,,in,H,V\n,,H,9,1\nchecked,,V,2,8\nMeasured on Tuesday")]
    [TestCase(",,prep,meas,counts\n,,H,H,9\n,,H,V,1\n,,V,H,2\n,,V,V,8\n,,Measured on Tuesday")]
    public void ATableMayStartInAnyColumn(string text)
    {
        const string Expected = "H → H 9|H → V 1|V → H 2|V → V 8";
        Assert.That(Rows(TomographyData.Load(Write(text))), Is.EqualTo(Expected));
        Assert.That(Rows(Read(Sheet.Workbook(("a", text)))), Is.EqualTo(Expected));
    }

    [TestCase("output\\input")]
    [TestCase("Out / In")]
    [TestCase("analyzer\\prep")]
    public void ATransposedGridIsRefused(string corner) =>
        AssertRefused(() => TomographyData.Load(Write($"{corner},H,V\nH,9,1\nV,2,8")), "projectors run down");

    [Test]
    public void ACornerThatCouldNameEitherSideIsMentioned() =>
        Assert.That(
            TomographyData.Load(Write("Output,H,V\nH,9,1\nV,2,8")).Notes.Single().Message,
            Does.Contain("transpose")
        );

    [TestCase("0,9 1,1 0,7 1,3")]
    [TestCase("0,9 0,7 1,1 1,3")]
    [TestCase("0.0,9 1.0,1 0.0,7 1.0,3")]
    public void RepeatsOfALongTableStayWholeInEitherOrder(string lines)
    {
        var data = TomographyData.Load(Write($"basis,outcome,counts\nZ,{lines.Replace(" ", "\nZ,")}"));
        Assert.That(Rows(data).Split('|'), Is.EquivalentTo(new[] { "H 0.9", "V 0.1", "H 0.7", "V 0.3" }));
    }

    [Test]
    public void RepeatsThatLeaveOutAnEmptyOutcomeAreNotTakenAsSorted() =>
        Assert.That(
            Rows(TomographyData.Load(Write("basis,outcome,counts\nZ,0,10\nZ,0,9\nZ,1,1"))),
            Is.EqualTo("H 1|V 0|H 0.9|V 0.1")
        );

    [TestCase("basis,P0 (%),P1 (%),shots\nZ,75,25,1000")]
    [TestCase("basis,P0 (%),P1 (%),shots\nZ,0.75,0.25,1000")]
    [TestCase("meas,probability [%],shots\nH,75.000,1000\nV,25%,1000")]
    public void AHeaderMayMarkPercentages(string text) =>
        Assert.That(
            TomographyData.Load(Write(text)).Rows.Select(row => (row.Value, row.Shots)),
            Is.EqualTo(new[] { (0.75, 1000.0), (0.25, 1000.0) })
        );

    [Test]
    public void JoinedTablesOfTwoShapesAreRefusedAsSuch() =>
        AssertRefused(
            () => TomographyData.Load(Write("meas,counts\nH,1\nprep,basis,0,1\nH,Z,9,1")),
            "line 3: Another table"
        );

    [Test]
    public void AMergedCellHoldsForAllItsRows() =>
        Assert.That(
            Rows(Read(Sheet.Merging("A2:A3", ("a", "prep,meas,counts\nD,H,9\n,V,1")))),
            Is.EqualTo("D → H 9|D → V 1")
        );

    [Test]
    public void AFormulasErrorIsNoCountOfZero()
    {
        var data = Read(Sheet.Workbook(("a", "basis,0,1\nZ,9,#N/A\nX,6,4")));
        Assert.That((Rows(data), data.Notes.Count), Is.EqualTo(("D 0.6|A 0.4", 1)));
        AssertRefused(
            () => Read(Sheet.Workbook(("a", "basis,0,1\nZ,9,#REF!\nX,6,4"))),
            "line 2: The 1 cell holds '#REF!'"
        );
    }

    private static TomographyData Read(byte[] workbook) => TomographyData.Read(new MemoryStream(workbook), "a.xlsx");

    private static string Rows(TomographyData data) =>
        string.Join('|', data.Rows.Select(row => $"{row.Label} {row.Value}"));

    [Test]
    public void AGridMayNameItsCornerAndItsTotal() =>
        Assert.That(
            TomographyData
                .Load(Write("prep,H,V,D,Total\nH,90,10,50,150\nV,12,88,47,147"))
                .Rows.Select(row => row.Value),
            Is.EqualTo(new[] { 90, 10, 50, 12, 88, 47 })
        );
}
