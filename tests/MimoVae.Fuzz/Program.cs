using System.Globalization;
using MimoVae.Fuzz;

// dotnet run -c Release --project tests/MimoVae.Fuzz -- COUNT [PARSER...] [MODEL.mimovae...]
if (args.Length == 0 || !int.TryParse(args[0], CultureInfo.InvariantCulture, out int count))
{
    Console.Error.WriteLine(
        "Give the number of mutated files per parser, then any parsers' names, and model files to mutate.");
    return 2;
}

string folder = Directory.CreateTempSubdirectory("mimovae-fuzz-").FullName;
string[] names = [.. args.Skip(1).Where(argument => !File.Exists(argument))];
List<Target> targets = [.. Targets.ForFiles(folder), .. ModelTargets.For(folder, [.. args.Where(File.Exists)])];
if (names.Contains(ModelTargets.Resume))
{
    targets.Add(ModelTargets.ForResuming(folder));
}

if (names.Except(targets.Select(target => target.Name)).FirstOrDefault() is { } unknown)
{
    Console.Error.WriteLine(
        $"'{unknown}' is neither a model file nor one of: {string.Join(", ", targets.Select(target => target.Name))}.");
    return 2;
}

Console.WriteLine($"Findings, and the case that was running if the process dies, are kept in {folder}.");
int findings = targets.Where(target => names.Length == 0 || names.Contains(target.Name)).Sum(target => Campaign.Run(target, count, folder));
if (findings == 0)
{
    Directory.Delete(folder, recursive: true);
}

return findings == 0 ? 0 : 1;
