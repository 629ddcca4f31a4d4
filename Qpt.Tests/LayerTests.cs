using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Qpt.Kernels;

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

    [Test]
    public void EachFolderUsesOnlyTheEarlierOnes()
    {
        string usings =
            "global using System; global using System.IO; global using System.Linq; "
            + "global using System.Collections.Generic; global using System.Threading;";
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

        var uses = Trees.AsParallel().SelectMany(tree => Uses(compilation.GetSemanticModel(tree))).ToArray();
        Assert.That(Trees.Select(Layer), Has.None.Negative);
        Assert.That(uses.Count(use => use.To < use.From), Is.GreaterThan(1000));
        Assert.That(uses.Where(use => use.To > use.From).Select(use => use.Place).Distinct(), Is.Empty);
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

    private static int Layer(SyntaxTree tree) => Array.IndexOf(Layers, Folders(tree.FilePath)[0]);

    /// <summary>A partial type belongs to its earliest part, and each member to its own.</summary>
    private static IEnumerable<(int From, int To, string Place)> Uses(SemanticModel model) =>
        from name in model.SyntaxTree.GetRoot().DescendantNodes().OfType<SimpleNameSyntax>()
        let symbol = model.GetSymbolInfo(name).Symbol
        where symbol is { DeclaringSyntaxReferences.Length: > 0 } and not INamespaceSymbol
        select (
            Layer(model.SyntaxTree),
            symbol.DeclaringSyntaxReferences.Min(part => Layer(part.SyntaxTree)),
            $"{Path.GetFileName(model.SyntaxTree.FilePath)} uses {symbol}"
        );
}
