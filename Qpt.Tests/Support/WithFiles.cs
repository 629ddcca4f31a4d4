using System.Text;
using System.Text.Json;
using Qpt.Cli;

namespace Qpt.Tests;

/// <summary>A fixture with a fresh folder for each test, and a way to run the tool.</summary>
public abstract class WithFiles
{
    protected string Folder { get; private set; } = "";

    internal static string Repository { get; } = FindRepository(new DirectoryInfo(AppContext.BaseDirectory));

    [SetUp]
    public void CreateFolder() => Folder = Directory.CreateTempSubdirectory("qpt-test").FullName;

    [TearDown]
    public void DeleteFolder() => Directory.Delete(Folder, recursive: true);

    /// <summary>A file of the reference material beside the repository; the test is skipped without it.</summary>
    internal static string Shared(string name)
    {
        string path = Path.Combine(Repository, "..", "shared", name);
        if (!Path.Exists(path))
            Skip.Because("the reference data, which is not part of the repository, is not in ../shared");
        return path;
    }

    protected static (int Status, string Output, string Error) Qpt(params string[] arguments) =>
        Qpt(CancellationToken.None, arguments);

    protected static (int Status, string Output, string Error) Qpt(
        CancellationToken cancellation,
        params string[] arguments
    )
    {
        using StringWriter output = new();
        using StringWriter error = new();
        return (
            Application.Run(arguments, new Terminal(output, error, false, cancellation)),
            output.ToString(),
            error.ToString()
        );
    }

    protected static double[] Numbers(JsonElement parent, string key) =>
        [.. parent.GetProperty(key).EnumerateArray().Select(item => item.GetDouble())];

    protected JsonElement ReadJson(string name) =>
        JsonSerializer.Deserialize<JsonElement>(File.ReadAllText(PathOf(name)));

    /// <summary>Runs the tool's main command, which must succeed, and returns its result file.</summary>
    protected JsonElement Reconstruct(string data, params string[] flags)
    {
        var (status, _, error) = Qpt(["reconstruct", data, .. flags, "--out", PathOf("result.json")]);
        Assert.That(status, Is.Zero, error);
        return ReadJson("result.json");
    }

    protected string PathOf(string name) => Path.Combine(Folder, name);

    protected string Write(string text, string name = "data.csv", Encoding? encoding = null)
    {
        File.WriteAllText(PathOf(name), text, encoding ?? new UTF8Encoding(false));
        return PathOf(name);
    }

    private static string FindRepository(DirectoryInfo folder) =>
        File.Exists(Path.Combine(folder.FullName, "QptGpu.sln")) ? folder.FullName : FindRepository(folder.Parent!);
}
