if (self.name === "throw") throw new Error("cannot load");
if (self.name === "close") close();
