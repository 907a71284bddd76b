using System.Text;

namespace MimoVae.Fuzz;

/// <summary>A valid file, from which mutations start. Its name's extensions are kept.</summary>
internal sealed record Seed(string Name, byte[] Bytes)
{
    public string Extensions => Name[Name.IndexOf('.')..];

    public static Seed Load(string path) => new(Path.GetFileName(path), File.ReadAllBytes(path));

    public static Seed Fixture(string name) => Load(Path.Combine(AppContext.BaseDirectory, "Seeds", name));

    public static Seed[] Fixtures(string names) => [.. names.Split(' ').Select(Fixture)];

    public static Seed Text(string name, string text) => new(name, Encoding.UTF8.GetBytes(text));

    public static Seed[] Tables(params string[] texts) => [.. texts.Select(text => Text("a.csv", text))];
}
