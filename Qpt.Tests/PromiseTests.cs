using System.Diagnostics;
using System.Reflection;
using System.Text.Json.Nodes;

namespace Qpt.Tests;

/// <summary>The library loses no more than the tool does, and answers misuse with argument errors.</summary>
public class PromiseTests : WithFiles
{
    private const string Night = "prep,meas,counts\nH,H,12\n";

    private static readonly TomographyData Data = Simulation
        .Run(NoisyGate(1), new() { Configurations = 18, Circuits = true })
        .Data;
    private static readonly Lazy<Reconstruction> Fit = new(() =>
        Tomography.Reconstruct(Data, new() { Draws = 20, TimeLimit = Timeout.InfiniteTimeSpan })
    );

    [Test]
    public void EverySaveKeepsMeasurementsAndSparesAReadOnlyFile()
    {
        Action<string>[] saves =
        [
            path => Fit.Value.Save(path),
            Plan.Random(Scheme.Process, 1, new() { Configurations = 4 }).Save,
            path => Report.Save(path, Fit.Value),
            path => Gates.H.Save(path),
            Data.Save,
        ];
        foreach (var (index, save) in saves.Index())
        {
            save(Write(Night, $"night{index}.csv"));
            Assert.That(
                Directory.GetFiles(Folder, $"night{index}.old*").Select(File.ReadAllText),
                Is.EqualTo(new[] { Night })
            );
            var locked = new FileInfo(Write(Night, $"locked{index}.csv")) { IsReadOnly = true };
            AssertRefused(() => save(locked.FullName), "read-only");
            Assert.That(
                Directory.GetFiles(Folder, $"locked{index}*").Select(File.ReadAllText),
                Is.EqualTo(new[] { Night })
            );
            locked.IsReadOnly = false;
        }
    }

    [Test]
    public void AResultKnowsItsData()
    {
        Fit.Value.Save(PathOf("result.json"));
        Data.Save(PathOf("data.csv"));
        Assert.That(
            Reconstruction.Load(PathOf("result.json"), TomographyData.Load(PathOf("data.csv"))).Predictions,
            Is.EqualTo(Fit.Value.Predictions).Within(1e-9)
        );
        var other = new TomographyData([
            Data.Rows[0] with
            {
                Value = Data.Rows[0].Value + 0.001,
            },
            .. Data.Rows.Skip(1),
        ]);
        AssertRefused(() => Reconstruction.Load(PathOf("result.json"), other), "not of this data");
    }

    [Test]
    public void ARoundTripLosesNothing([Values("result-version-1.json", "result-version-1-draws.json")] string name)
    {
        string old = Path.Combine(Repository, "Qpt.Tests", "Formats", name);
        Reconstruction.Load(old).Save(PathOf("again.json"));
        Assert.That(
            JsonNode.DeepEquals(
                JsonNode.Parse(File.ReadAllText(old)),
                JsonNode.Parse(File.ReadAllText(PathOf("again.json")))
            )
        );
    }

    [Test]
    public void ALoadedResultTakesANewTargetThroughAStream()
    {
        using var stream = new MemoryStream();
        Fit.Value.Write(stream, Fit.Value.ScoreAgainst(Gates.H).WithDiamondDistance());
        stream.Position = 0;
        var loaded = Reconstruction.Read(stream, "memory");

        loaded.Save(PathOf("same.json"), Gates.H);
        loaded.Save(PathOf("other.json"), Gates.S);

        var (low, high) = Fit.Value.FidelityInterval(Gates.S)!.Value;
        Assert.That(Numbers(ReadJson("other.json"), "fidelityInterval"), Is.EqualTo(new[] { low, high }).Within(1e-9));
        Assert.That(
            "same.json other.json".Split(' ').Select(name => ReadJson(name).TryGetProperty("diamondDistance", out _)),
            Is.EqualTo(new[] { true, false })
        );
        Assert.That(ReadJson("other.json").EnumerateObject().Select(property => property.Name), Is.Unique);
    }

    [Test]
    [Platform(Exclude = "Win", Reason = "It sends a signal.")]
    public void AHangUpSavesTheResult()
    {
        Data.Save(PathOf("data.csv"));
        string[] arguments =
        [
            "reconstruct",
            PathOf("data.csv"),
            "--draws",
            "100000",
            "--threads",
            "1",
            "--out",
            PathOf("result.json"),
        ];
        using var tool = Process.Start(
            new ProcessStartInfo(Path.Combine(AppContext.BaseDirectory, "Qpt.Cli"), arguments)
            {
                RedirectStandardError = true,
                RedirectStandardOutput = true,
            }
        )!;
        tool.StandardError.ReadLine();
        tool.StandardError.Close();
        tool.StandardOutput.Close();
        using var signal = Process.Start("/bin/sh", ["-c", $"kill -HUP {tool.Id}; kill -HUP {tool.Id}"]);
        tool.WaitForExit();
        Assert.That(ReadJson("result.json").GetProperty("status").GetString(), Is.EqualTo("cancelled"));
    }

    [TestCase("1", "2027")]
    [TestCase("", "2027-01-01T10:00 #sunny")]
    public void OneCircuitTooManyIsRefusedBeforeItsCellsAreRead(string count, string remark)
    {
        string header = $"prep,basis,remark,{string.Join(',', Words("01", 6))}\n";
        string line = $"HHHHHH,ZZZZZZ,{remark},{string.Join(',', Enumerable.Repeat(count, 63))},1\n";
        string path = Write($"{header}{line}{header}{string.Concat(Enumerable.Repeat(line, 62_500))}");
        long before = GC.GetAllocatedBytesForCurrentThread();
        AssertRefused(() => TomographyData.Load(path), "line 62503: There are more than 4000000 rows");
        Assert.That(GC.GetAllocatedBytesForCurrentThread() - before, Is.LessThan(5 * new FileInfo(path).Length));
    }

    [Test]
    public void TheFilesLabelsAreAccepted()
    {
        var read = TomographyData.Load(Write("prep,basis,00,01,10,11\n|0 +i>,Z -X,1,2,3,4"));
        Assert.That(Measurement.FromCircuit("|0 +i>", "Z -X", 1, 2, 3, 4), Is.EqualTo(read.Rows));
        AssertRefused(() => Measurement.FromCircuit("H", "Z", 5, -1), "count cannot be -1");
    }

    [Test]
    public void TheMainTypesPrintTheirGist()
    {
        var score = Fit.Value.ScoreAgainst(Gates.H, "h");
        Assert.That($"{Data}", Is.EqualTo("36 rows, 1 qubit, process scheme"));
        Assert.That($"{Fit.Value}", Does.StartWith("Channel on 1 qubit, purity 0").And.Contain("20 draws"));
        Assert.That($"{score}", Does.Match(@"^Fidelity 0\.\d+ \(0\.\d+ to 0\.\d+\) to h"));
        Assert.That(Samples().Where(sample => sample.ToString() == sample.GetType().FullName), Is.Empty);
    }

    /// <summary>Each public call gets null, or −1, for each argument in turn.</summary>
    [Test]
    public void MisuseGivesAnArgumentError()
    {
        object[] samples =
        [
            .. Samples(),
            PathOf("file.json"),
            1,
            0.1,
            new ReadOptions(),
            new SimulationOptions { Configurations = 4 },
            new PlanOptions { Configurations = 4 },
            Quick,
        ];
        object Sample(Type type) =>
            samples.FirstOrDefault(type.IsInstanceOfType) ?? (type.IsValueType ? Activator.CreateInstance(type) : null);
        var calls =
            from type in typeof(Channel).Assembly.ExportedTypes.Concat(typeof(Report).Assembly.ExportedTypes)
            from call in type.GetMembers(
                    BindingFlags.Public | BindingFlags.Static | BindingFlags.Instance | BindingFlags.DeclaredOnly
                )
                .OfType<MethodBase>()
            where
                !call.Name.StartsWith("set_", StringComparison.Ordinal)
                && (call.IsStatic || call.IsConstructor || Sample(type) is not null)
            from bad in call.GetParameters()
            where !bad.ParameterType.IsValueType || bad.ParameterType == typeof(int)
            select (Call: call, Bad: bad);
        string Fault(MethodBase call, ParameterInfo bad)
        {
            object[] arguments =
            [
                .. call.GetParameters()
                    .Select(each =>
                        each == bad ? (each.ParameterType == typeof(int) ? -1 : null) : Sample(each.ParameterType)
                    ),
            ];
            try
            {
                _ = call is ConstructorInfo constructor
                    ? constructor.Invoke(arguments)
                    : call.Invoke(call.IsStatic ? null : Sample(call.DeclaringType), arguments);
                return null;
            }
            catch (TargetInvocationException error)
            {
                return error.InnerException is ArgumentException or InvalidOperationException
                    ? null
                    : $"{call.DeclaringType.Name}.{call.Name}({bad.Name}): {error.InnerException.GetType().Name}";
            }
        }

        Assert.That(string.Join('\n', calls.Select(each => Fault(each.Call, each.Bad)).OfType<string>()), Is.Empty);
        Action[] withNullMembers =
        [
            () => _ = new TomographyData([null]),
            () => _ = new TomographyData([new(null, null, 0.5)]),
            () => _ = new SpamModel([null]),
            () => Channel.FromKraus([null]),
            () => Tomography.ReconstructAll([Data, null]),
            () => Tomography.Reconstruct(Data, new() { Basis = null }),
            () => Comparison.Of([("a", null)]),
            () => Gates.H.ChiBlock([-1]),
            () => Report.SavePlot(PathOf("plot.svg"), "title", [null]),
        ];
        foreach (var misuse in withNullMembers)
            Assert.That(misuse, Throws.InstanceOf<ArgumentException>());
    }

    private static object[] Samples()
    {
        var score = Fit.Value.ScoreAgainst(Gates.H);
        return
        [
            Data,
            Fit.Value,
            Gates.H,
            QuantumState.Named("D"),
            score,
            score.Budget,
            score.Budget.Terms[0],
            score.VirtualZ,
            score.Quoted,
            Gates.Cz.FSim,
            Plan.Random(Scheme.Process, 1, new() { Configurations = 4 }),
            new SpamModel([new(0, 0, 0)]),
            Comparison.Of([("a", Fit.Value), ("b", Fit.Value)]),
        ];
    }
}
