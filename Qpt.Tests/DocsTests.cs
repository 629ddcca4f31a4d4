using System.Text.RegularExpressions;
using Qpt.Kernels;

namespace Qpt.Tests;

public class DocsTests : WithFiles
{
    [Test]
    public void EachShapeInTheFormatsPageReadsAsTwoQubits()
    {
        var examples = Regex.Matches(Page("formats.md"), "```[a-z]+\n(.*?)```", RegexOptions.Singleline);
        var loaded = examples.Select(example => TomographyData.Load(Write(example.Groups[1].Value))).ToArray();

        Assert.That(loaded.Select(data => data.Rows.Count), Is.EqualTo(new[] { 8, 8, 9, 4, 2, 2, 8, 4, 1, 1, 1 }));
        Assert.That(loaded.Select(data => data.Qubits), Is.All.EqualTo(2));
    }

    [Test]
    public void EveryCodeIsExplained()
    {
        var codes = typeof(Data.Codes).GetFields().Select(field => $"`{field.GetValue(null)}`");
        Assert.That(codes.Where(code => !Page("diagnoses.md").Contains(code, StringComparison.Ordinal)), Is.Empty);
    }

    private static string Page(string name) =>
        File.ReadAllText(Path.Combine(Repository, "docs", name)).ReplaceLineEndings("\n");
}
