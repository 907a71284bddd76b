namespace MimoVae.Tests;

/// <summary>Finds the public recordings, which are not part of the repository.</summary>
internal static class TestData
{
    public static string RepositoryRoot { get; } = FindRepositoryRoot();

    /// <summary>The path of a data file or folder. Skips the calling test where the data is absent.</summary>
    public static string Find(string relativePath)
    {
        var root = Environment.GetEnvironmentVariable("MIMOVAE_DATA") ?? Path.Combine(RepositoryRoot, "..", "shared", "data");
        if (!Directory.Exists(root))
        {
            Assert.Ignore("The recordings are absent: set MIMOVAE_DATA to their folder.");
        }

        return Path.GetFullPath(Path.Combine(root, relativePath));
    }

    private static string FindRepositoryRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "MimoVae.sln")))
        {
            folder = folder.Parent ?? throw new DirectoryNotFoundException("The tests must run inside the repository.");
        }

        return folder.FullName;
    }
}
