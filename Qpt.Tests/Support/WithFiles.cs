using System.Text;
using Qpt.Cli;

namespace Qpt.Tests;

/// <summary>A fixture with a fresh folder for each test, and a way to run the tool.</summary>
public abstract class WithFiles
{
    protected string Folder { get; private set; } = "";

    internal static string Repository { get; } = FindRepository(new(AppContext.BaseDirectory));

    [SetUp]
    public void CreateFolder() => Folder = Directory.CreateTempSubdirectory("qpt-test").FullName;

    [TearDown]
    public void DeleteFolder() => Directory.Delete(Folder, recursive: true);

    /// <summary>A file of the reference material beside the repository; the test is skipped without it.</summary>
    internal static string Shared(string name)
    {
        string path = Path.Combine(Repository, "..", "shared", name);
        if (!Path.Exists(path))
            Assert.Ignore($"Skipped: ../shared/{name} is not there.");
        return path;
    }

    protected static (int Status, string Output, string Error) Qpt(params string[] arguments) => Qpt(CancellationToken.None, arguments);

    protected static (int Status, string Output, string Error) Qpt(CancellationToken cancellation, params string[] arguments)
    {
        using StringWriter output = new(), error = new();
        return (Application.Run(arguments, new(output, error, false, cancellation)), output.ToString(), error.ToString());
    }

    protected string PathOf(string name) => Path.Combine(Folder, name);

    protected string Write(string text, string name = "data.csv", Encoding? encoding = null)
    {
        File.WriteAllText(PathOf(name), text, encoding ?? new UTF8Encoding(false));
        return PathOf(name);
    }

    private static string FindRepository(DirectoryInfo folder) => File.Exists(Path.Combine(folder.FullName, "QptGpu.sln")) ? folder.FullName : FindRepository(folder.Parent!);
}
