namespace MimoVae.Channels.Tests;

public class AtomicFileTests
{
    [Test]
    public void A_write_makes_the_folder_and_replaces_the_file()
    {
        using var folder = new TemporaryFolder();
        string path = folder.File("new/data.bin");
        AtomicFile.Write(path, stream => stream.Write([1, 2, 3]));
        AtomicFile.Write(path, stream => stream.Write([4]));
        Assert.That(File.ReadAllBytes(path), Is.EqualTo(new byte[] { 4 }));
        Assert.That(Directory.GetFiles(folder.File("new")), Has.Length.EqualTo(1));
    }

    [Test]
    public void A_failed_write_leaves_the_old_file_and_nothing_else()
    {
        using var folder = new TemporaryFolder();
        File.WriteAllText(folder.File("data"), "old");
        Assert.That(() => AtomicFile.Write(folder.File("data"), stream =>
        {
            stream.Write(new byte[200_000]);
            throw new IOException("The disk is full.");
        }), Throws.InstanceOf<IOException>());
        Assert.That(File.ReadAllText(folder.File("data")), Is.EqualTo("old"));
        Assert.That(Directory.GetFiles(folder.Path), Has.Length.EqualTo(1));
    }

    [Test]
    [Platform(Exclude = "Win")]
    public void A_link_stays_a_link()
    {
        using var folder = new TemporaryFolder();
        File.WriteAllText(folder.File("target"), "old");
        File.CreateSymbolicLink(folder.File("link"), "target");
        AtomicFile.Write(folder.File("link"), stream => stream.Write("new"u8));
        Assert.That(File.ReadAllText(folder.File("target")), Is.EqualTo("new"));
    }

    // Only Windows refuses to replace an open file. A folder in the target's place fails the same call everywhere.
    [Test]
    public void A_target_that_is_blocked_for_a_moment_is_replaced_on_a_later_try()
    {
        using var folder = new TemporaryFolder();
        using var file = new AtomicFile(folder.File("angles.csv"));
        file.Stream.Write("new"u8);
        Directory.CreateDirectory(folder.File("angles.csv"));

        file.Commit(wait: _ => Directory.Delete(folder.File("angles.csv")));
        Assert.That(File.ReadAllText(folder.File("angles.csv")), Is.EqualTo("new"));
    }

    [Test]
    public void A_finished_file_that_cannot_replace_its_target_is_kept_and_named()
    {
        using var folder = new TemporaryFolder();
        File.WriteAllText(folder.File("angles.new1.csv"), "kept earlier");
        using (var file = new AtomicFile(folder.File("angles.csv")))
        {
            file.Stream.Write("new"u8);
            Directory.CreateDirectory(folder.File("angles.csv"));
            Assert.That(() => file.Commit(wait: _ => { }), Throws.InstanceOf<IOException>().With.Message.Contains(folder.File("angles.new2.csv")));
        }

        Assert.That(Directory.GetFiles(folder.Path).Select(File.ReadAllText), Is.EquivalentTo(new[] { "kept earlier", "new" }));
    }

    [Test]
    public void A_folder_is_refused()
    {
        using var folder = new TemporaryFolder();
        Assert.That(() => new AtomicFile(folder.Path), Throws.InstanceOf<IOException>().With.Message.Contains("is a folder"));
    }

    [Test]
    [Platform(Exclude = "Win")]
    [System.Runtime.Versioning.UnsupportedOSPlatform("windows")]
    public void A_private_file_stays_private()
    {
        using var folder = new TemporaryFolder();
        File.WriteAllText(folder.File("data"), "old");
        File.SetUnixFileMode(folder.File("data"), UnixFileMode.UserRead | UnixFileMode.UserWrite);
        AtomicFile.Write(folder.File("data"), stream => stream.Write("new"u8));
        Assert.That(File.GetUnixFileMode(folder.File("data")), Is.EqualTo(UnixFileMode.UserRead | UnixFileMode.UserWrite));
    }

    [TestCase("/dev/null", true)]
    [TestCase("/dev/shm/model", false)]
    [TestCase("/development/model", false)]
    public void Devices_are_told_from_files(string path, bool device) => Assert.That(AtomicFile.IsDevice(path), Is.EqualTo(device));
}
