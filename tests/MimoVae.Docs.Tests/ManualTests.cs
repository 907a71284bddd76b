using System.Globalization;
using System.Reflection;
using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace MimoVae.Docs.Tests;

internal sealed partial class ManualTests
{
    /// <summary>The usings that every new console app has.</summary>
    private const string ConsoleApp = """
        global using System;
        global using System.Collections.Generic;
        global using System.IO;
        global using System.Linq;
        global using System.Threading;
        """;

    /// <summary>What a snippet in the manual may use without declaring it. The README's may use none of this.</summary>
    private const string Given = """
        global using MimoVae.Channels;
        global using MimoVae.Evaluation;
        global using MimoVae.Inference;
        global using MimoVae.IO;
        global using MimoVae.Models;
        global using MimoVae.Subspace;
        global using MimoVae.Training;
        global using static Given;

        static class Given
        {
            public static AntennaArray array;
            public static Capture capture;
            public static IReadOnlyList<Capture> captures;
            public static VaeModel model;
            public static IChannelEstimator estimator;
        }
        """;

    private static readonly MetadataReference[] s_references =
        [.. ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")).Split(Path.PathSeparator).Select(path => MetadataReference.CreateFromFile(path))];

    private static IEnumerable<string> Pages => Directory.GetFiles(Path.Combine(TestData.RepositoryRoot, "docs"), "*.md")
        .Select(path => $"docs/{Path.GetFileName(path)}").Order().Prepend("README.md");

    private static IEnumerable<string> ReadmeSnippets => Snippet().Matches(Read("README.md")).Select(match => match.Groups[1].Value);

    private static IEnumerable<TestCaseData> Snippets => Pages.SelectMany(page =>
        Snippet().Matches(Read(page)).Select((match, index) => new TestCaseData(match.Groups[1].Value).SetArgDisplayNames($"{page}, snippet {index + 1}")));

    [TestCaseSource(nameof(Snippets))]
    public void A_snippet_compiles_against_the_public_API(string code) => Assert.That(Errors(code), Is.Empty);

    [Test]
    public void The_README_snippets_compile_in_a_new_console_app_with_nothing_added() =>
        Assert.That(ReadmeSnippets.SelectMany(code => Compile(code).GetDiagnostics()).Where(IsError), Is.Empty);

    [Test]
    [NonParallelizable]
    public void The_first_README_snippet_runs_and_finds_its_users()
    {
        using var program = new MemoryStream();
        Assert.That(Compile(ReadmeSnippets.First()).Emit(program).Success);
        string[] lines = OutputOf(Assembly.Load(program.ToArray())).Split('\n', StringSplitOptions.RemoveEmptyEntries);

        double[] found = [.. lines[..^1].Select(line => Degrees(line).First())];
        Assert.That(found, Has.Length.EqualTo(3).And.EqualTo(Degrees(lines[^1]).Order()).Within(0.2));
    }

    [Test]
    public void A_snippet_that_uses_internals_does_not_compile() => Assert.That(Errors("Console.WriteLine(model.Tensors);"), Is.Not.Empty);

    [TestCaseSource(nameof(Pages))]
    public void Every_link_leads_to_a_file_and_a_heading(string page)
    {
        string folder = Path.GetDirectoryName(Path.Combine(TestData.RepositoryRoot, page));
        Assert.That(Link().Matches(Snippet().Replace(Read(page), "")).Where(link => !Exists(link.Groups[1].Value, link.Groups[2].Value)).Select(link => link.Value), Is.Empty);

        bool Exists(string file, string anchor)
        {
            string path = Path.Combine(folder, file == "" ? Path.GetFileName(page) : file);
            return Path.Exists(path) && (anchor == "" || File.ReadLines(path).Any(line =>
                line.StartsWith('#') && NotInAnchor().Replace(line.TrimStart('#', ' ').ToLowerInvariant(), "").Replace(' ', '-') == anchor));
        }
    }

    [Test]
    public void The_README_lists_every_page() => Assert.That(Pages.Skip(1).Where(page => !Read("README.md").Contains($"({page})", StringComparison.Ordinal)), Is.Empty);

    /// <summary>A snippet is compiled as a program. One that only declares types has no entry point (CS5001), which is no fault.</summary>
    private static string[] Errors(string code) =>
    [
        .. Compile(Given, code).GetDiagnostics()
            .Where(diagnostic => IsError(diagnostic) && diagnostic.Id != "CS5001")
            .Select(diagnostic => diagnostic.ToString()),
    ];

    private static bool IsError(Diagnostic diagnostic) => diagnostic.Severity == DiagnosticSeverity.Error;

    private static CSharpCompilation Compile(params string[] sources) =>
        CSharpCompilation.Create("Snippet", sources.Prepend(ConsoleApp).Select(source => CSharpSyntaxTree.ParseText(source)), s_references);

    private static string OutputOf(Assembly program)
    {
        TextWriter console = Console.Out;
        using var output = new StringWriter();
        Console.SetOut(output);
        try
        {
            program.EntryPoint.Invoke(null, [Array.Empty<string>()]);
            return output.ToString();
        }
        finally
        {
            Console.SetOut(console);
        }
    }

    private static IEnumerable<double> Degrees(string line) =>
        AngleText().Matches(line).Select(match => double.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture));

    private static string Read(string page) => File.ReadAllText(Path.Combine(TestData.RepositoryRoot, page));

    [GeneratedRegex(@"```csharp\r?\n(.*?)```", RegexOptions.Singleline)]
    private static partial Regex Snippet();

    [GeneratedRegex(@"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)")]
    private static partial Regex Link();

    [GeneratedRegex("(-?[0-9.]+)°")]
    private static partial Regex AngleText();

    [GeneratedRegex(@"[^\w -]")]
    private static partial Regex NotInAnchor();
}
