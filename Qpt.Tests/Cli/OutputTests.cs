using System.Text.Json;
using Qpt.Cli;
using Qpt.Formats;

namespace Qpt.Tests;

/// <summary>No command loses a measurement, and one output's failure does not cost the others.</summary>
public class OutputTests : WithFiles
{
    private const string Night = "prep,meas,counts\nH,H,12\n";

    [TestCase("simulate --gate h --configurations 9")]
    [TestCase("plan --qubits 1 --configurations 9")]
    [TestCase("convert h")]
    [TestCase("sweep --gate h --configurations 16 --runs 1")]
    [TestCase("reconstruct DATA --draws 0")]
    public void AReplacedMeasurementIsKeptBeside(string command)
    {
        Simulate(Gates.H, 16).Save(PathOf("data.csv"));
        string[] arguments =
        [
            .. command.Replace("DATA", PathOf("data.csv")).Split(' '),
            "--out",
            Write(Night, "night.csv"),
        ];
        var (status, _, error) = Qpt(arguments);
        Assert.That((status, File.ReadAllText(PathOf("night.old.csv"))), Is.EqualTo((0, Night)));
        Assert.That(error, Does.Contain("night.old.csv"));
        Assert.That((Qpt(arguments).Status, Directory.GetFiles(Folder, "night.old*").Length), Is.EqualTo((0, 1)));
    }

    [TestCase("[{\"counts\": {\"0\": 9}, \"metadata\": {\"m_idx\": [0]}}]")]
    [TestCase("prep,meas,counts\rH,H,12\r")]
    [TestCase("prep,meas,note,counts\nH,V,,970\n")]
    [TestCase("prep,basis,0,1,shots\nH,Z,,,1000\nV,Z,,970\n")]
    [TestCase("prep,basis,0,1,shots\nH,Z,,,1000\nV,Z,,970,1000\n")]
    [TestCase("\u0093NUMPY\u0001\0v\0{'descr': '<i8', 'shape': (1,), }")]
    public void WhatOnlyResemblesAnOutputIsKept(string text)
    {
        Qpt("convert", "h", "--out", Write(text, "night.json", System.Text.Encoding.Latin1));
        Assert.That(File.ReadAllText(PathOf("night.old.json"), System.Text.Encoding.Latin1), Is.EqualTo(text));
    }

    [TestCase("plan --qubits 2 --circuits --configurations 9", "plan.csv")]
    [TestCase("plan --qubits 2 --scheme state --configurations 9", "plan.csv")]
    [TestCase("plan --qubits 2 --scheme choi --configurations 9", "plan.csv")]
    [TestCase("convert h", "chi.npy")]
    public void OurOwnOutputIsReplacedWithoutACopy(string command, string name)
    {
        Assert.That(Qpt([.. command.Split(' '), "--out", PathOf(name)]).Status, Is.Zero);
        Assert.That(Qpt("convert", "s", "--out", PathOf(name)).Status, Is.Zero);
        Assert.That(Directory.GetFiles(Folder), Has.Length.EqualTo(1));
    }

    [Test]
    [Platform(Exclude = "Win", Reason = "Links need a privilege on Windows.")]
    public void AnInputIsNotReplacedThroughALinkedFolder()
    {
        Directory.CreateSymbolicLink(PathOf("link"), Folder);
        Assert.That(
            Qpt("reconstruct", Write(Night), "--out", PathOf("link/data.csv")).Error,
            Does.Contain("also an input")
        );
    }

    [Test]
    [Platform("Linux", Reason = "It needs /dev/full.")]
    public void AFullDiskStillGivesTheSummaryAndTheOtherFiles()
    {
        Simulate(Gates.H, 16).Save(PathOf("data.csv"));
        var (status, output, error) = Qpt(
            "reconstruct",
            PathOf("data.csv"),
            "--out",
            "/dev/full",
            "--report",
            PathOf("report.html")
        );
        Assert.That((status, File.Exists(PathOf("report.html"))), Is.EqualTo((1, true)));
        Assert.That(output, Does.Contain("Purity"));
        Assert.That(error, Does.Contain("/dev/full: The file could not be written"));
    }

    [Test]
    public void StandardInputInAndNothingButJsonOut()
    {
        Simulate(Gates.S, 16).Save(PathOf("data.csv"));
        using var output = new StringWriter();
        var terminal = new Terminal(output, TextWriter.Null, false, default)
        {
            OpenInput = () => new MemoryStream(File.ReadAllBytes(PathOf("data.csv"))),
        };
        Application.Run(["reconstruct", "-", "--target", "s", "--out", "-"], terminal);
        Assert.That(
            JsonSerializer.Deserialize<JsonElement>(output.ToString()).GetProperty("processFidelity").GetDouble(),
            Is.GreaterThan(0.99)
        );
    }

    [Test]
    public void RunningOutOfMemoryWhileReadingGivesAnEstimate() =>
        AssertRefused(
            () => DataFile.Read(Write(Night), () => throw new InsufficientMemoryException(), new()),
            "Reading the file needs about"
        );
}
