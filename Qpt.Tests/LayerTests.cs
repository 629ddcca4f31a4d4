using System.Reflection;
using System.Runtime.CompilerServices;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Qpt.Tests;

/// <summary>Compiles the source of Qpt.Core, and follows each name to the folder that declares it.</summary>
public class LayerTests
{
    private static readonly string[] Layers = (
        "Runtime Numerics Quantum Data Solvers Sampling GateModels Apparatus Forward Likelihoods Estimators "
        + "Results Diagnostics Jobs Experiments Formats Api"
    ).Split(' ');
    private static readonly string Core = Path.Combine(WithFiles.Repository, "Qpt.Core");

    private static readonly SyntaxTree[] Trees =
    [
        .. Directory
            .EnumerateFiles(Core, "*.cs", SearchOption.AllDirectories)
            .Where(path => Folders(path)[0] is not ("obj" or "bin"))
            .Select(path => CSharpSyntaxTree.ParseText(File.ReadAllText(path), path: path)),
    ];

    private static readonly Lazy<(string From, string To, ISymbol Symbol)[]> AllUses = new(FindUses);

    [Test]
    public void EachFolderUsesOnlyTheEarlierOnes()
    {
        Assert.That(Trees.Select(tree => Layer(Place(tree))), Has.None.Negative);
        Assert.That(AllUses.Value.Count(use => Layer(use.To) < Layer(use.From)), Is.GreaterThan(1000));
        Assert.That(Users(use => Layer(use.To) > Layer(use.From)), Is.Empty);
    }

    [TestCase("Sampling/", "Quantum/ Data/")]
    [TestCase("GateModels/", "Data/SpamModel Data/TomographyData Data/Circuit")]
    [TestCase("Apparatus/", "GateModels/")]
    [TestCase("Forward/", "Data/SpamModel Apparatus/Known Apparatus/Calibrated Apparatus/Fitted Apparatus/UnknownRate")]
    [TestCase("Forward/", "GateModels/NoisyGate GateModels/LowRankGate")]
    [TestCase("Likelihoods/", "GateModels/ Apparatus/ Data/SpamModel")]
    [TestCase("Diagnostics/", "Estimators/Robust/ Estimators/Lasso/ Estimators/Posterior/")]
    [TestCase("Diagnostics/", "Estimators/Joint/ Estimators/FitRun")]
    [TestCase("Diagnostics/", "GateModels/ Solvers/ Runtime/OpenedDevice Runtime/SolveMonitor")]
    public void APartKnowsNothingOfTheOnesThatItCouldBeJoinedTo(string part, string others)
    {
        static bool In(string file, string start) => file.StartsWith(start, StringComparison.Ordinal);
        Assert.That(
            others.Split(' ').Append(part),
            Is.All.Matches<string>(start => Trees.Any(tree => In(Place(tree), start)))
        );
        Assert.That(Users(use => In(use.From, part) && others.Split(' ').Any(other => In(use.To, other))), Is.Empty);
    }

    [Test]
    public void OnlyEstimatorsLookInsideAFitsSearch() =>
        Assert.That(
            Users(use => use.Symbol is { Name: "Search", ContainingType.Name: "Fit" }),
            Is.Not.Empty.And.All.StartWith("Estimators/")
        );

    [Test]
    public void OnlyAnApparatusAppliesItsErrors() =>
        Assert.That(
            Users(use => use.Symbol is IPropertySymbol { ContainingType.Name: nameof(QubitSpam) }),
            Is.Not.Empty.And.All.Match(
                "^(Apparatus/|Data/SpamModel|Formats/|Results/ResultSummary|Diagnostics/Lopsided)"
            )
        );

    [Test]
    public void TheToolAndTheReportsSeeOnlyThePublicApi()
    {
        Assembly[] libraries = [typeof(Channel).Assembly, typeof(Kernels.IDevice).Assembly, typeof(Report).Assembly];
        var friends = libraries.SelectMany(library => library.GetCustomAttributes<InternalsVisibleToAttribute>());
        Assert.That(
            friends.Select(friend => friend.AssemblyName),
            Is.All.AnyOf("Qpt.Core", "Qpt.Tests", "Qpt.Benchmarks", "ILGPURuntime")
        );
    }

    [Test]
    public void TheKernelsAreInFoldersAndKnowNothingOfTheLibrary()
    {
        string[] loose = Directory.GetFiles(Path.Combine(WithFiles.Repository, "Qpt.Kernels"), "*.cs");
        var references = typeof(Kernels.IDevice).Assembly.GetReferencedAssemblies().Select(name => name.Name);
        Assert.That(loose.Select(Path.GetFileName), Is.EqualTo(new[] { "OlderLinq.cs" }));
        Assert.That(references, Has.None.StartWith("Qpt."));
    }

    [Test]
    public void PublicTypesAreInQptAndInternalOnesInTheirFolders()
    {
        foreach (var tree in Trees)
        {
            var space = tree.GetRoot().ChildNodes().OfType<FileScopedNamespaceDeclarationSyntax>().Single();
            foreach (var type in space.Members)
            {
                string wanted = type.Modifiers.Any(SyntaxKind.PublicKeyword)
                    ? "Qpt"
                    : $"Qpt.{string.Join('.', Folders(tree.FilePath))}";
                Assert.That(space.Name.ToString(), Is.EqualTo(wanted), tree.FilePath);
            }
        }
    }

    private static string[] Folders(string path) =>
        Path.GetRelativePath(Core, Path.GetDirectoryName(path)!).Split(Path.DirectorySeparatorChar);

    private static string Place(SyntaxTree tree) => Path.GetRelativePath(Core, tree.FilePath).Replace('\\', '/');

    private static int Layer(string place) => Array.IndexOf(Layers, place.Split('/')[0]);

    private static IEnumerable<string> Users(Func<(string From, string To, ISymbol Symbol), bool> isWanted) =>
        AllUses.Value.Where(isWanted).Select(use => $"{use.From} uses {use.Symbol}").Distinct();

    private static (string, string, ISymbol)[] FindUses()
    {
        string usings = File.ReadAllText(
            Directory
                .GetFiles(Path.Combine(Core, "obj"), "*.GlobalUsings.g.cs", SearchOption.AllDirectories)
                .MaxBy(File.GetLastWriteTime)!
        );
        var references = ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!)
            .Split(Path.PathSeparator)
            .Where(path =>
                !Path.GetFileName(path).StartsWith("Qpt.", StringComparison.Ordinal) || path.Contains("Qpt.Kernels.dll")
            )
            .Select(path => MetadataReference.CreateFromFile(path));
        var compilation = CSharpCompilation.Create(
            "Qpt.Core",
            [.. Trees, CSharpSyntaxTree.ParseText(usings)],
            references
        );
        return [.. Trees.AsParallel().SelectMany(tree => Uses(compilation.GetSemanticModel(tree)))];
    }

    /// <summary>A partial type belongs to its earliest part, and each member to its own.</summary>
    private static IEnumerable<(string, string, ISymbol)> Uses(SemanticModel model) =>
        from name in model.SyntaxTree.GetRoot().DescendantNodes().OfType<SimpleNameSyntax>()
        let symbol = model.GetSymbolInfo(name).Symbol
        where symbol is { DeclaringSyntaxReferences.Length: > 0 } and not INamespaceSymbol
        select (
            Place(model.SyntaxTree),
            symbol.DeclaringSyntaxReferences.Select(part => Place(part.SyntaxTree)).MinBy(Layer),
            symbol
        );
}
